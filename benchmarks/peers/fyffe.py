"""RePyability's optimum of the Fyffe problem, with mixing, for each weight limit from 159 to 191."""

import csv
import json
import sys
import time
from itertools import pairwise

from repyability import ComponentOption, NonRepairableRBD
from surpyval import FixedEventProbability

options: dict[str, list[ComponentOption]] = {}
with open(sys.argv[1]) as stream:
    for row in csv.DictReader(stream):
        uses = {name: float(row[name]) for name in ("cost", "weight")}
        options.setdefault(row["stage"], []).append(ComponentOption(row["part"], 1 - float(row["q_open"]), uses))

start = time.perf_counter()
placeholders = {stage: FixedEventProbability.from_params(0.1) for stage in options}
system = NonRepairableRBD(list(pairwise(["in", *options, "out"])), placeholders)
optima = [
    system.allocate_redundancy(options, budget={"cost": 130, "weight": weight}, max_units=8).reliability
    for weight in range(159, 192)
]
print(json.dumps({"optima": list(map(float, optima)), "seconds": time.perf_counter() - start}))
