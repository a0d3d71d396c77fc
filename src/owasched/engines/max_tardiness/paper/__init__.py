"""The methods of the paper, a theorem a file."""
