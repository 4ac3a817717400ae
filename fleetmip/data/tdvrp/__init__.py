"""Time-dependent routing with 2D loading: instances, the reader, the generator and the checker."""
