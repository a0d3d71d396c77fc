"""Drawing PERT times, and counting when jobs finish."""
