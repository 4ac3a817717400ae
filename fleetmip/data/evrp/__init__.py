"""Electric routing with load-dependent energy: its data and its checker."""
