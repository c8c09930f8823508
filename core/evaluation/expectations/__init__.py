"""Measures of expected inflation beside our own forecast: today, their anchoring, their record."""
