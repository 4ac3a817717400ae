"""Experiments: grids of runs with their summaries, and the bundled studies and benchmarks."""
