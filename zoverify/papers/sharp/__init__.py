"""The checks and proofs of the bounds for longer steps."""
