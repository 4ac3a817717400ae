"""Heuristics for electric routing."""
