"""Fixes in; what made each sound, and whose walk it belongs to, out."""
