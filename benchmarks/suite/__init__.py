"""The asv suite. asv imports every module here, so none may do work on import."""
