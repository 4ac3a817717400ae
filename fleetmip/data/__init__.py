"""Instances, plans and their checkers, file formats, generators and bundled examples."""
