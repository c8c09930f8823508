"""Price series, where they come from, and how files are read."""
