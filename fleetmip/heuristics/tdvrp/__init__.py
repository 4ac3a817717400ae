"""Heuristics for time-dependent routing with 2D loading."""
