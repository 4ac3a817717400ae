"""Placing rectangles on a floor, without turning them."""
