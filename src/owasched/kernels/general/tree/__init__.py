"""The exact search. `search` says why it misses no optimum."""
