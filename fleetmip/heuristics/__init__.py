"""Each paper's algorithms, and the default search."""
