"""Verification from Python: `verify`, `replay` and `best_constant`, and the objects they return."""
