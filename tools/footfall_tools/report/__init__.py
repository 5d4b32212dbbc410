"""The history, day by day."""

USUAL_NIGHT = "23-6"
USUAL_MINUTES, MOST_MINUTES = 15, 1440  # either side of a time whose changes are asked for
YEARS = range(1971, 2200)
