"""Forecasts against what happened: their tests, verdict and ranking."""
