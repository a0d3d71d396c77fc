import pytest

from owasched.engines.max_tardiness import minmax, small


@pytest.fixture(params=["algorithm_1", "search"])
def either_engine(request, monkeypatch):
    """Runs a test as it is, and again with small instances sent to the near-linear search."""
    if request.param == "search":
        monkeypatch.setattr(minmax, "NARROW", 1)
        monkeypatch.setattr(minmax, "_WIDTH_PER_ARC", 0)
        monkeypatch.setattr(small, "_MOST_SCENARIOS", 0)
