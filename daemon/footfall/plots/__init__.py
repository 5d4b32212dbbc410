"""The figures that the API draws. They need the `plot` extra, which is loaded on first use."""
