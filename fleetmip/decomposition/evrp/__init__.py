"""Electric routing, decomposed."""
