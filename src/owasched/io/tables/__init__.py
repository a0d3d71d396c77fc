"""What a table of cells means, whichever kind of file or frame it came from."""
