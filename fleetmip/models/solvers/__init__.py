"""One way to run every solver."""
