"""What solvers see: arrays, precedence, and a criterion bound to K scenarios."""
