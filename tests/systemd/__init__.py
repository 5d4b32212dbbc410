"""The install page and the shipped units, under a real systemd. Run by `make test-systemd`."""
