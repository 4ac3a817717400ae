"""Runs a part of `benchmark:bifuel`."""

from fleetmip.experiments.former import main

if __name__ == "__main__":
    main("bifuel")
