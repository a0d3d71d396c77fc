"""The public functions that answer one question about maximum tardiness without `solve`."""
