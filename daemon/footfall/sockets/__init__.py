"""The subscriber, and the addresses and keys that it shares with the daemon."""
