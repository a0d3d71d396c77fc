"""Searches whose time and memory are linear in K, as they solve problems with a small K."""
