"""Lists cases, runs them, searches for worse ones and gathers the verdicts."""
