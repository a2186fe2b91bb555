"""Holds the library's methods to the bounds, as if these were a user's rates."""
