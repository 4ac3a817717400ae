"""Location-routing with prices: instances, plans and their files."""
