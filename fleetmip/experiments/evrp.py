"""Runs a part of `benchmark:evrp`."""

from fleetmip.experiments.benchmark_command import main

if __name__ == "__main__":
    main("evrp")
