"""One engine for any regular cost, with or without release dates."""
