"""The measurements. Each takes a seed and plain options, and returns a record for JSON.

They use only public names, as they also run under the baseline release.
"""
