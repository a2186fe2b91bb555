"""Arguments that several proofs share. Each returns steps, which are checked at every use."""
