"""Placing, checking and calibrating sensors."""
