"""Routing for fuel and punctuality: instances, plans and their files."""
