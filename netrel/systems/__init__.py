"""System-level design: redundancy allocation and protection voting."""
