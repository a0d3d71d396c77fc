"""What release 99a05a1 added, which every later one must still offer.

`record.py` wrote `fixtures/` with that release. A failure here is mended in the package, never
by recording again. The tests use public names only.

What a better solver may change is not pinned: the name of the search that ran, its time, which of
several equally good orders it returns, and the figures that depend on a time limit.
"""
