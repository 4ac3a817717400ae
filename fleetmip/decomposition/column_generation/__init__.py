"""Column generation over routes, for any problem that can describe its routes as a graph."""
