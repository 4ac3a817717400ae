"""Finding routes of low reduced cost, in compiled code."""
