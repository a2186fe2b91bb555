"""The audit of an optimiser."""
