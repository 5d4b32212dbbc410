"""From impacts to positions."""
