"""The history, day by day."""
