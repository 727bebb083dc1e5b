"""Numbers in, numbers out: BDDs, bit-parallel simulation, sweeps and SAT over a compiled circuit."""
