"""The `Problem` interface, a module for each problem, and the registry that finds them by key."""
