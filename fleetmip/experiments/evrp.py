"""Runs a part of `benchmark:evrp`."""

from fleetmip.experiments.former import main

if __name__ == "__main__":
    main("evrp")
