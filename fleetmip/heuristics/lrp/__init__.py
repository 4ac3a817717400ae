"""Heuristics for location-routing with prices."""
