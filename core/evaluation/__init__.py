"""Forecasts made as if in the past, their scores, and the pool that they justify."""
