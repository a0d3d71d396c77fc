"""One solve: its best schedule and bound, its progress, and what a method must provide."""
