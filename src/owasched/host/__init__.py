"""Living inside another program: the clock, threads and Ctrl-C."""
