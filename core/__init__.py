"""Estimation for Inflation Lab."""
