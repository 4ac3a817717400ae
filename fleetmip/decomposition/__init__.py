"""Methods that solve a model by adding cuts to it."""
