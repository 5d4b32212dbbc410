"""People in; who is in which zone, and for how long they are held there, out."""
