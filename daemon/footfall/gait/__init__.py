"""Walks: their speed, cadence and evenness."""
