"""Runs a part of `benchmark:bifuel`."""

from fleetmip.experiments.benchmark_command import main

if __name__ == "__main__":
    main("bifuel")
