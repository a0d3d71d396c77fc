"""Maximum weighted tardiness: max w_j·T_j."""
