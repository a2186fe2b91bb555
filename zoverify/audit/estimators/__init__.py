"""The audit of a gradient estimator."""
