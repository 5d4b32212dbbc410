"""A map of the floor by the print that each spot gives, learnt from ordinary walking."""
