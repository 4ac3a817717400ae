"""Formulations and bounds for electric routing."""
