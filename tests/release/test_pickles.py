import copy
import inspect
import pickle

import pytest

import owasched as ow
from tests.release import surface
from tests.release.recorded import FIXTURES, losses, plain, recorded

OBJECTS = recorded("objects")
PICKLES = pickle.loads((FIXTURES / "objects.pickle").read_bytes())
PUBLIC = {path.rpartition(".")[2]: path for path in recorded("signatures")}


@pytest.mark.parametrize("name", OBJECTS)
def test_a_pickle_opens_whole(name):
    thing = pickle.loads(PICKLES[name])
    assert not losses(OBJECTS[name]["state"], plain(thing))
    assert not set(OBJECTS[name]["bases"]) - set(surface.bases(type(thing)))
    assert name not in PUBLIC or type(thing) is surface.find(PUBLIC[name])
    assert repr(thing)
    for again in pickle.loads(pickle.dumps(thing)), copy.copy(thing):
        assert plain(again) == plain(thing)


def test_every_public_class_has_a_pickle():
    classes = {name for name, path in PUBLIC.items() if inspect.isclass(surface.find(path))}
    assert classes - set(PICKLES) == {"Criterion"}  # which is abstract


def test_unpickled_objects_still_work():
    instance, result, reduction, cvar = (
        pickle.loads(PICKLES[name]) for name in ("Instance", "Result", "Reduction", "CVaR")
    )
    assert instance.replace() == instance == ow.read(FIXTURES / "files" / "full.json")
    assert result.to_dict()["order"] == [1, 2, 0]
    assert reduction.assignment([1, 0, 2, 3, 4, 5]).tolist() == [True, False, False]
    assert {cvar} == {ow.CVaR(0.25)}
