"""Runs a part of `benchmark:tdvrp`."""

from fleetmip.experiments.former import main

if __name__ == "__main__":
    main("tdvrp")
