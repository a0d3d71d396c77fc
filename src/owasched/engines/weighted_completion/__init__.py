"""Weighted sum of completion times: Σ w_j·C_j."""
