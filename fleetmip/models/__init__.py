"""Pyomo formulations, access to solvers, and export."""
