"""The site file: its settings, how it is read, and the rooms and doors that it describes."""
