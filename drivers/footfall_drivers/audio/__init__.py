"""Sound cards and sound servers, by PortAudio."""
