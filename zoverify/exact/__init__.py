"""Expectations without sampling."""
