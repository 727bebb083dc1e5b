"""KyuPy's stuck-at simulation of a .bench file: one propagation for each fault. Prints fault-patterns a second."""

import json
import sys
import time

import numpy as np
from kyupy import bench
from kyupy.logic_sim import LogicSim

FAULTS = 200  # a sample, since each costs the same


def rate(file: str, patterns: int) -> float:
    circuit = bench.load(file)
    simulator = LogicSim(circuit, sims=patterns, m=2)
    simulator.s[0] = np.random.default_rng(0).integers(256, size=simulator.s[0].shape, dtype=np.uint8)
    simulator.s_to_c()
    simulator.c_prop()  # compiles
    simulator.c_to_s()
    good = simulator.s[1, :, 0].copy()
    start = time.perf_counter()
    for fault, line in enumerate(np.linspace(0, len(circuit.lines) - 1, FAULTS).astype(int)):
        simulator.c_prop(fault_line=line, fault_model=fault % 2)
        simulator.c_to_s()
        np.bitwise_count(np.bitwise_or.reduce(simulator.s[1, :, 0] ^ good)).sum()
    return FAULTS * patterns / (time.perf_counter() - start)


print(json.dumps({"rate": max(rate(sys.argv[1], patterns) for patterns in (2048, 16_384, 65_536))}))
