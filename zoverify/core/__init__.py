"""What every layer shares: array types, geometry, oracle queries and input checks."""
