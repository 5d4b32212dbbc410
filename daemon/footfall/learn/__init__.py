"""Finished walks and known spots in; the next floor model out."""
