"""Routing for fuel and punctuality, decomposed."""
