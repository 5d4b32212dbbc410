"""Whether one sensor hears footsteps well enough to go on: `footfall try`."""
