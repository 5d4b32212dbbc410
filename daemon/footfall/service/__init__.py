"""The shell around the core: threads, sockets, signals, disks and systemd."""
