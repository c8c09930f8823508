"""Numerical engines on plain arrays."""
