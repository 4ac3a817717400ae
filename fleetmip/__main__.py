from fleetmip.cli import main

main()
