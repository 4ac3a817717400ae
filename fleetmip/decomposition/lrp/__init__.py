"""Column generation for location-routing."""
