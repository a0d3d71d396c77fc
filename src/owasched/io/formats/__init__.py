"""Reading each kind of file: to a table of cells, or straight to an instance."""
