"""Samples in: live drivers and readers of recordings."""
