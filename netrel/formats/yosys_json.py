"""Read the JSON of Yosys's `write_json`."""

import json
import re
from typing import Any

from netrel.formats.annotations import Notes
from netrel.formats.flattening import flatten
from netrel.formats.hierarchy import MAX_WIDTH, Instance, Module, ModuleList, Reading
from netrel.model.design import bus_bits
from netrel.model.errors import InputError
from netrel.model.netlist import Netlist

_KEY = re.compile(r'"((?:[^"\\\n]|\\.)*)"(\s*:\s*\{)?')
_ESCAPED = re.compile(r"\\[0-9$\\]")  # Yosys keeps its backslash before these
_BITS = re.compile("[01xz]+")
_NOT_A_NAME = re.compile("^$|[\x00-\x1f\x7f-\x9f\ud800-\udfff]")


def loads(text: str, file: str, reading: Reading) -> Netlist:
    try:
        data = json.loads(re.sub(r'("(?:[^"\\]|\\.)*+"?)|/\*.*?(?:\*/|(?=\n))', r"\1", text) if "/*" in text else text)
    except json.JSONDecodeError as error:
        raise InputError(f"the JSON is broken at column {error.colno}: {error.msg}", file, error.lineno) from None
    except (RecursionError, ValueError):
        raise InputError("the JSON nests too deeply, or holds too long a number", file, 1) from None
    if not isinstance(data, dict) or not isinstance(data.get("modules"), dict) or not data["modules"]:
        raise InputError("this is not a netlist from Yosys's write_json: it has no 'modules'", file, 1)
    lines: dict[str, int] = {}
    line, position = 1, 0
    for key in (each for each in _KEY.finditer(text) if each[2]):
        line, position = line + text.count("\n", position, key.start()), key.start()
        lines.setdefault(key[1], line)
    modules, marked, comments = [], [], ""
    for name, body in data["modules"].items():
        reader = _ModuleReader(name, file, lines)
        try:
            modules.append(reader.read(body))
            marked += [modules[-1].name] * _is_set(body.get("attributes", {}).get("top"))
            comments += str(body.get("attributes", {}).get("netrel", "")) + "\n"
        except (KeyError, TypeError, AttributeError, IndexError) as error:
            detail = f"it has no {error}" if isinstance(error, KeyError) else error
            cause = f"'{reader.place}' is not as write_json writes it: {detail}"
            raise InputError(cause, file, lines.get(reader.place, 1)) from None
    notes = Notes(comments, file, "")
    return notes.applied(flatten(ModuleList(modules, marked), file, reading, notes))


def _is_set(attribute: object) -> bool:
    return bool(str(attribute or "").strip("0 "))


def _parameter(value: str | int) -> str:
    if not isinstance(value, str):
        return f"32'sb{value % (1 << 32):032b}"
    if _BITS.fullmatch(value):
        return f"{len(value)}'b{value}"
    # A string that looks like bits has had a space added.
    return json.dumps(value[:-1] if re.fullmatch("[01xz]* +", value) else value)


class _ModuleReader:
    """A net is a number in the file. It takes the best of the names that carry that number."""

    def __init__(self, name: str, file: str, lines: dict[str, int]) -> None:
        self.place, self._file, self._lines = name, file, lines
        self._module = Module(self._checked(name), lines.get(name, 1))
        self._names: dict[int | str, str] = {}
        self._taken: set[str] = set()

    def _checked(self, name: str) -> str:
        self.place = name
        if _NOT_A_NAME.search(name):
            raise InputError(f"the name {name!r} is empty or holds a control character", self._file, 1)
        return name[1:] if _ESCAPED.match(name) else name

    def _bit_names(self, name: str, wire: Any) -> tuple[str, ...]:
        """Lowest bit first, as in the file."""
        self.place = name
        for bit in (bit for bit in wire["bits"] if bit not in ("0", "1", "x", "z")):
            self._check_number(bit)
        width, offset = len(wire["bits"]), wire.get("offset", 0) + 0
        if width > MAX_WIDTH or not isinstance(offset, int):
            raise TypeError("its width or offset is out of range")
        is_split = name.endswith(f"[{offset}]")  # splitnets leaves each bit its offset
        if width == 1 and (is_split or not offset) and not _is_set(wire.get("attributes", {}).get("single_bit_vector")):
            return (self._checked(name),)
        bounds = (offset, offset + width - 1) if wire.get("upto") else (offset + width - 1, offset)
        name = self._checked(name)
        self._module.buses |= {name: bounds} if width else {}
        return bus_bits(name, *bounds)[::-1] if width else ()

    def _net(self, bit: int | str) -> str:
        if bit in ("0", "1", "x", "z"):
            return f"\0{bit}"
        self._check_number(bit)
        if bit not in self._names:
            self._names[bit] = self._unique(f"${bit}")
        return self._names[bit]

    def _check_number(self, bit: object) -> None:
        if type(bit) is not int:
            raise TypeError(f'a bit is a net\'s number, "0", "1", "x" or "z", not {json.dumps(bit)[:30]}')

    def _unique(self, name: str) -> str:
        while name in self._taken:
            name = "\\" + name  # a scalar named like a bus's bit
        self._taken.add(name)
        return name

    def read(self, body: Any) -> Module:
        module, wires, ports = self._module, body.get("netnames", {}), body.get("ports", {})
        module.is_black_box = _is_set(body.get("attributes", {}).get("blackbox"))
        module.parameters = {key: _parameter(value) for key, value in body.get("parameter_default_values", {}).items()}
        self._ports({name: wires.get(name, {}) | port for name, port in ports.items()})
        # Public names before hidden ones, copies' names before others, and the shallowest first.
        ranked = sorted(
            wires, key=lambda name: (bool(wires[name].get("hide_name")), name.count("."), "_tmr" not in name)
        )
        for name in ranked:
            for net, bit in zip(self._bit_names(name, wires[name]), wires[name]["bits"], strict=True):
                if not isinstance(bit, str) and bit not in self._names:
                    self._names[bit] = self._unique(net)
                elif not isinstance(bit, str):
                    module.aliases[net] = self._names[bit]
            init = wires[name].get("attributes", {}).get("init", "")
            digits = init if isinstance(init, str) else f"{init:0{len(wires[name]['bits'])}b}"
            module.inits |= {
                self._net(bit): int(digit)
                for bit, digit in zip(wires[name]["bits"], digits[::-1], strict=False)
                if digit in "01"
            }
        for name, cell in body.get("cells", {}).items():
            self.place = name
            cell_type, label = self._checked(cell["type"]), self._checked(name)
            if cell_type == "$scopeinfo":  # only says what was flattened here
                continue
            pins = [
                (pin.removeprefix("\\"), tuple(map(self._net, bits[::-1])))
                for pin, bits in cell.get("connections", {}).items()
            ]
            parameters = {key: _parameter(value) for key, value in cell.get("parameters", {}).items()}
            line = self._lines.get(name, module.line)
            module.instances.append(
                Instance(label, cell_type, list(pins), line, parameters, None, dict(cell.get("port_directions", {})))
            )
        return module

    def _ports(self, ports: dict[str, Any]) -> None:
        module = self._module
        nets = {name: tuple(map(self._unique, self._bit_names(name, port))) for name, port in ports.items()}
        module.ports = [(self._checked(name), each[::-1]) for name, each in nets.items()]
        module.signed = {self._checked(name) for name, port in ports.items() if port.get("signed")}
        for name in sorted(ports, key=lambda name: ports[name]["direction"] != "input"):
            self.place = name
            if (direction := ports[name]["direction"]) not in ("input", "output", "inout"):
                raise TypeError(f"a direction is input, output or inout, not {json.dumps(direction)[:30]}")
            for net, bit in zip(nets[name], ports[name]["bits"], strict=True):
                module.directions[net], module.lines[net] = direction, self._lines.get(name, module.line)
                if isinstance(bit, str) or self._names.setdefault(bit, net) != net:
                    module.wires.append((net, self._net(bit), module.lines[net]))
