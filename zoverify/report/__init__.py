"""Shows results. Nothing here decides anything."""
