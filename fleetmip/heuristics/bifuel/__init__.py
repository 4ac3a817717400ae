"""Heuristics for station siting."""
