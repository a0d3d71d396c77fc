"""Writing instances and tables."""
