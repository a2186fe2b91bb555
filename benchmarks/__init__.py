"""Measures speed as ratios within one run, so that they carry over between machines."""
