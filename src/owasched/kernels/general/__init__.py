"""Compiled code for any regular cost. `owasched.engines.general` explains the terms."""
