"""The search for an order of the variables in which the BDDs are small."""
