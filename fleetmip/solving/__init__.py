"""The solve call: its options, its methods and its result."""
