"""Compares found steps with true ones."""
