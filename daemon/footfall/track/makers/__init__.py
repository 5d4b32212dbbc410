"""What made a sound. Nothing outside this folder decides that.

Each maker has a file with its signs. `screen` weighs those that need no place, and `classifier`
has the last word.
"""
