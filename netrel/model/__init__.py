"""Plain data: netlists, gate functions, fault models and workloads. Imports nothing else of netrel."""
