"""Ties each statement to its experiment. Each subpackage is a paper."""
