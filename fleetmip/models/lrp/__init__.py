"""Formulations of location-routing with prices."""
