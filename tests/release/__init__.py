"""What release 0d8301b offered, which every later one must still offer.

`record.py` wrote `fixtures/` with that release. A failure here is mended in the package, never
by recording again. The tests use public names only, and compile no kernel.
"""
