"""Heuristics for routing for fuel and punctuality."""
