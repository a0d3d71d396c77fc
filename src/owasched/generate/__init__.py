"""Seeded instances to experiment on."""

from owasched.generate.families import standard

__all__ = ["standard"]
