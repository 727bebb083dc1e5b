"""Generated inputs."""

import random
from pathlib import Path

_TYPES = ("NAND", "NOR", "AND", "OR", "NAND", "NOR", "XOR", "NOT")
_STAGE_GATES, _STAGE_BITS = 460, 40


def write_design(path: Path, gates: int) -> None:
    """A processor-like design: stages of reconvergent random logic, 14 or so deep, between registers.

    Each stage reads its own register, the one before it, and a few bits from anywhere.
    """
    chance = random.Random(gates)
    stages = gates // (_STAGE_GATES + _STAGE_BITS)
    lines = [f"INPUT(in{bit})" for bit in range(_STAGE_BITS)]
    lines += [f"OUTPUT(r{stages - 1}_{bit})" for bit in range(_STAGE_BITS)]
    for stage in range(stages):
        nets = [f"r{stage - 1}_{bit}" if stage else f"in{bit}" for bit in range(_STAGE_BITS)]
        nets += [f"r{stage}_{bit}" for bit in range(0, _STAGE_BITS, 2)]
        nets += [f"r{chance.randrange(stages)}_{chance.randrange(_STAGE_BITS)}" for _ in range(4)]
        unread = list(nets)
        for number in range(_STAGE_GATES):
            kind = chance.choice(_TYPES)
            # Taking unread nets first leaves no dead logic.
            pins = [unread.pop(chance.randrange(len(unread)))]
            if kind != "NOT":
                pins.append(unread.pop(0) if len(unread) >= _STAGE_BITS else chance.choice(nets[-200:]))
            nets.append(f"g{stage}_{number}")
            unread.append(nets[-1])
            lines.append(f"{nets[-1]} = {kind}({', '.join(pins)})")
        lines += [f"r{stage}_{bit} = DFF({net})" for bit, net in enumerate(unread)]
    path.write_text("\n".join(lines) + "\n")


def write_grid(path: Path, side: int) -> None:
    def node(row: int, column: int) -> str:
        return {0: "s", 2 * side - 2: "t"}.get(row + column, f"{row}_{column}")

    across = [(node(row, column), node(row, column + 1)) for row in range(side) for column in range(side - 1)]
    down = [(node(row, column), node(row + 1, column)) for row in range(side - 1) for column in range(side)]
    path.write_text("from,to\n" + "".join(f"{u},{v}\n" for u, v in across + down))


def write_xors_as_nands(source: Path, path: Path) -> None:
    """From c499 this makes a circuit like c1355."""
    lines = []
    for line in source.read_text().splitlines():
        net, is_xor, pins = line.replace(" ", "").partition("=XOR(")
        if is_xor:
            a, b = pins.rstrip(")").split(",")
            line = f"{net}m = NAND({a}, {b})\n{net}a = NAND({a}, {net}m)\n{net}b = NAND({b}, {net}m)\n"
            line += f"{net} = NAND({net}a, {net}b)"
        lines.append(line)
    path.write_text("\n".join(lines) + "\n")
