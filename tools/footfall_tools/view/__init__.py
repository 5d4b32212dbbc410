"""The live floor plan."""
