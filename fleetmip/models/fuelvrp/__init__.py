"""Formulations of routing for fuel and punctuality."""
