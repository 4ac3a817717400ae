"""Pyomo models of station siting."""
