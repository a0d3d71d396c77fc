"""One scenario under arcs that are not series-parallel, which takes a search."""
