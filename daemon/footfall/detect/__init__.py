"""From samples to impacts: conditioning, triggering, picking and sensor health."""
