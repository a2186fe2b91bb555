"""One module a method. Each advances a batch of runs and sees only the oracle."""
