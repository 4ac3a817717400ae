"""Routing in SCIP, with the loading checked in a callback."""
