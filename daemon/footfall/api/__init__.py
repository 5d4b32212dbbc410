"""The Python API for notebooks. Its public names are those that `footfall` exports."""
