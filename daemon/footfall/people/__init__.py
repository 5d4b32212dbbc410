"""From steps to people: tracks and zones."""
