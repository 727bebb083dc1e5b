"""h(0.9) of a CSV edge list between s and t, by the library named. Prints it with the seconds after start-up."""

import csv
import json
import sys
import time

with open(sys.argv[2]) as stream:
    edges = [tuple(row) for row in csv.reader(stream)][1:]

if sys.argv[1] == "repyability":
    from repyability import Network

    start = time.perf_counter()
    h = Network({f"e{k}": (u, v, 0.1) for k, (u, v) in enumerate(edges)}, source="s", target="t").sf()
else:
    from graphillion import GraphSet

    start = time.perf_counter()
    GraphSet.set_universe(edges, traversal="bfs", source="s")
    h = GraphSet.reliability(dict.fromkeys(edges, 0.9), ["s", "t"])
print(json.dumps({"h": float(h), "seconds": time.perf_counter() - start}))
