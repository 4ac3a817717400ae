"""Pyomo models of time-dependent routing with 2D loading."""
