"""The vocabulary of every check, ours or a user's: axes, measurements and experiments."""
