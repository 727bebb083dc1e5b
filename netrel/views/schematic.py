"""A gate netlist as a Graphviz diagram."""

import heapq
from collections.abc import Mapping
from dataclasses import dataclass

import graphviz

from netrel.gates.analysis import Analysis
from netrel.gates.hardening import Hardening
from netrel.model.gate import GateType
from netrel.model.netlist import Netlist, origins_of
from netrel.views import figures
from netrel.views.gate_words import standing
from netrel.views.rendering import FONT, html_text, render, shade, shade_legend, text_label

# Layout time grows much faster than the number of wires, and past this nobody can follow them anyway.
_MAX_PINS_WHOLE = 1900
_MAX_PINS_EXCERPT = 450
_MAX_PINS_DRAWN = 40  # on one gate of an excerpt
_VOTER_FILL = "#2166ac"
_GROUP_FILL = "#e3eef7"
_PIN_STYLES = {
    (GateType.MUX, 0): {"style": "dashed"},
    (GateType.MUX, 2): {"arrowhead": "onormal", "arrowsize": "0.8"},
    **{(GateType.VOTER, pin): {"weight": "30", "color": _VOTER_FILL} for pin in range(3)},  # keeps groups compact
}


@dataclass(frozen=True)
class Schematic:
    """`activity` is sa0 + sa1 for each net that is not a voter's."""

    netlist: Netlist
    activity: Mapping[str, float]
    captions: tuple[str, ...]
    shading: str


def of_analysis(analysis: Analysis) -> Schematic:
    activity = {element.net: element.sa0 + element.sa1 for element in analysis.elements}
    captions = (f"error {figures.error_text(analysis.error)}", *figures.assumption_lines(analysis.assumptions))
    return Schematic(analysis.netlist, activity, captions, f"activity ({standing(analysis)})")


def of_hardening(hardening: Hardening) -> Schematic:
    """Copies are shaded as their original was, which shows why they were chosen."""
    before = hardening.analysis_before
    activity = {element.net: element.sa0 + element.sa1 for element in before.elements}
    activity |= {copy: activity[origin] for copy, origin in origins_of(hardening.netlist).items() if origin in activity}
    captions = (
        f"{len(hardening.triplicated):,} of {len(before.elements):,} elements triplicated ({hardening.method})",
        f"error before: {figures.error_text(hardening.before)}",
        f"error after: {figures.error_text(hardening.after)}",
        *figures.assumption_lines(hardening.analysis_after.assumptions),
    )
    return Schematic(hardening.netlist, activity, captions, f"activity before hardening ({standing(before)})")


def picture(schematic: Schematic, format: str) -> tuple[bytes, str | None]:
    """The picture, and a note if it shows only a part. DOT needs no layout, so it is always whole."""
    netlist = schematic.netlist
    groups = _groups(netlist)
    note = None
    if format != "dot" and sum(len(gate.inputs) + 1 for gate in netlist.gates.values()) > _MAX_PINS_WHOLE:
        groups = _most_active_part(schematic, groups)
        shown = sum(map(len, groups.values()))
        note = f"shows the {shown:,} of {len(netlist.gates):,} elements around the most active gates; .dot holds all"
    return render(_dot(schematic, groups, note), format), note


def _groups(netlist: Netlist) -> dict[str, list[str]]:
    """The elements by their original's name: a lone gate, or three copies with their voter if they have one."""
    origins = origins_of(netlist)
    groups: dict[str, list[str]] = {}
    for net in netlist.gates:
        groups.setdefault(origins.get(net, net), []).append(net)
    return groups


def _most_active_part(schematic: Schematic, groups: dict[str, list[str]]) -> dict[str, list[str]]:
    """Grow from the most active gate, always by the most active neighbour."""
    netlist = schematic.netlist
    group_of = {net: name for name, nets in groups.items() for net in nets}
    activity = {name: max(schematic.activity.get(net, 0.0) for net in nets) for name, nets in groups.items()}
    rank = {name: position for position, name in enumerate(sorted(groups, key=lambda name: -activity[name]))}
    seeds = iter(rank)
    taken: set[str] = set()
    frontier: list[tuple[float, int, str]] = []
    pins = 0
    while pins < _MAX_PINS_EXCERPT and len(taken) < len(groups):
        name = heapq.heappop(frontier)[2] if frontier else next(seeds)
        if name in taken:
            continue
        taken.add(name)
        for net in groups[name]:
            pins += 1 + min(len(netlist.gates[net].inputs), _MAX_PINS_DRAWN)
            for other in (*netlist.graph.pred[net], *netlist.graph.succ[net]):
                if (neighbour := group_of.get(other)) and neighbour not in taken:
                    heapq.heappush(frontier, (-round(activity[neighbour], 1), len(taken), neighbour))
    return {name: nets for name, nets in groups.items() if name in taken}


def _dot(schematic: Schematic, groups: dict[str, list[str]], note: str | None) -> str:
    netlist = schematic.netlist
    dot = graphviz.Digraph("netlist")
    dot.attr(rankdir="LR", nodesep="0.14", ranksep="0.45", pad="0.25", fontname=FONT, fontsize="11")
    dot.attr(mclimit="0.5", nslimit="4", nslimit1="20", newrank="true")
    dot.attr("node", shape="box", style="filled,rounded", fontname=FONT, fontsize="10", height="0.36", width="0.6")
    dot.attr("node", color="#444444", margin="0.07,0.03")
    dot.attr("edge", color="#666666", arrowsize="0.5", penwidth="0.7", fontname=FONT, fontsize="8")
    # Nodes are numbered, so that a user's name is only ever label text.
    ids = {net: f"n{index}" for index, net in enumerate(net for nets in groups.values() for net in nets)}
    for index, nets in enumerate(groups.values()):
        if len(nets) == 1:
            _add_element(dot, ids[nets[0]], nets[0], schematic)
            continue
        with dot.subgraph(name=f"cluster_{index}") as cluster:
            cluster.attr(style="filled,rounded", fillcolor=_GROUP_FILL, color=_VOTER_FILL, margin="5", label="")
            for net in nets:
                _add_element(cluster, ids[net], net, schematic)
    _add_wires(dot, netlist, ids, excerpt=note is not None)
    dot.attr(label=_title(schematic, note), labelloc="t", labeljust="l")
    return str(dot.source)


def _add_element(dot: graphviz.Digraph, node: str, net: str, schematic: Schematic) -> None:
    gate = schematic.netlist.gates[net]
    label = text_label(gate.type, net)
    if gate.type is GateType.VOTER:
        dot.node(node, label, shape="hexagon", style="filled", fillcolor=_VOTER_FILL, fontcolor="white", margin="0")
    else:
        fill, text = shade(schematic.activity.get(net, 0.0))
        square = {"style": "filled", "peripheries": "2"} if gate.type is GateType.DFF else {}
        dot.node(node, label, fillcolor=fill, fontcolor=text, **square)


def _add_wires(dot: graphviz.Digraph, netlist: Netlist, ids: dict[str, str], excerpt: bool) -> None:
    inputs, shown = set(netlist.inputs), list(ids)
    port = {"shape": "cds", "style": "filled", "fillcolor": "#eeeeee", "height": "0.3", "margin": "0.12,0.05"}
    stub = {"shape": "plaintext", "style": "", "fontcolor": "#666666", "height": "0.2", "width": "0.2"}

    def source(net: str) -> str:
        if net not in ids:
            ids[net] = f"n{len(ids)}"
            dot.node(ids[net], text_label(net), **(port if net in inputs else stub))
        return ids[net]

    for net in () if excerpt else netlist.inputs:
        source(net)
    for net in shown:
        gate = netlist.gates[net]
        pins = gate.inputs[:_MAX_PINS_DRAWN] if excerpt else gate.inputs
        for position, pin in enumerate(pins):
            dot.edge(source(pin), ids[net], **_PIN_STYLES.get((gate.type, position), {}))
        if hidden := len(gate.inputs) - len(pins):
            dot.node(f"{ids[net]}_in", f"{hidden:,} more", **stub)
            dot.edge(f"{ids[net]}_in", ids[net], style="dotted")
    if excerpt:
        visible = set(shown)
        for net in shown:
            if hidden := sum(reader not in visible for reader in netlist.graph.succ[net]):
                dot.node(f"{ids[net]}_out", f"{hidden:,} more", **stub)
                dot.edge(ids[net], f"{ids[net]}_out", style="dotted")
    for net in dict.fromkeys(netlist.outputs):
        if net in ids:
            dot.node(f"{ids[net]}_port", text_label(net), penwidth="1.8", **port)
            dot.edge(ids[net], f"{ids[net]}_port")


def _title(schematic: Schematic, note: str | None) -> str:
    keys = shade_legend()
    if schematic.netlist.voters:
        keys += [(_VOTER_FILL, "white", "voter"), (_GROUP_FILL, "black", "triplicated group")]
    cells = "".join(
        f'<td bgcolor="{fill}" border="1"><font color="{ink}">{words}</font></td>' for fill, ink, words in keys
    )
    legend = f'<table border="0" cellpadding="3"><tr><td>{html_text(schematic.shading)}:</td>{cells}</tr></table>'
    lines = [*schematic.captions, *([f"This picture {note}."] if note else [])]
    if any(gate.type is GateType.MUX for gate in schematic.netlist.gates.values()):
        lines.append("MUX: the dashed wire selects the solid arrow at 1, and the hollow one at 0")
    rows = [
        f'<font point-size="18"><b>{html_text(schematic.netlist.name[:80])}</b></font>',
        *map(html_text, lines),
        legend,
    ]
    body = "".join(f'<tr><td align="left">{row}</td></tr>' for row in rows)
    return f'<<table border="0" cellpadding="1">{body}</table>>'
