"""Ruin and recreate with annealing, for any problem that can price a route."""
