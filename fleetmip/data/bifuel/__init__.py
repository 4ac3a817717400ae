"""Siting clean-fuel stations for bi-fuel cars: instances, readers, the generator and the checker."""
