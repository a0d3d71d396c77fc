"""Turning random numbers into times, and counting when jobs start and finish."""
