"""Benders decomposition of station siting."""
