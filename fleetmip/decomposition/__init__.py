"""Methods that solve a model in parts: Benders decomposition, column generation and cutting planes."""
