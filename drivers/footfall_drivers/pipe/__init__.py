"""Raw samples from another program."""
