"""Converters with a Linux Industrial I/O driver."""
