"""The asv suite. asv imports every module here, so none may do work on import.

It runs against older commits too: it uses only public names, and skips what a commit lacks.
"""
