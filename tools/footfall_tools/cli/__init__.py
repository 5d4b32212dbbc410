"""Commands. Each imports what it needs when it runs, so that the rest start fast."""
