"""The loops of the methods of the paper, a theorem a file."""
