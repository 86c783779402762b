"""The solvers. Each gives its load cases as the same `Run`, and keeps its arrays to itself."""
