"""Benders decomposition as branch and cut in one SCIP tree, for any source of cuts."""
