"""The formats in which a floor and its people are kept. Each has a version and a fixture."""
