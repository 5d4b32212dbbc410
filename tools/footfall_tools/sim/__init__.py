"""A simulated floor, walks on it, and the paper's study."""
