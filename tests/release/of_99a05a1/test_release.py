import copy
import inspect
import pickle

import pytest

import owasched as ow
from tests.release import recorded as first_release
from tests.release import surface
from tests.release.of_99a05a1 import answers
from tests.release.of_99a05a1.draws import ALL_UNCERTAIN, DISTRIBUTIONS, DRAWS
from tests.release.of_99a05a1.recorded import FILES, FIXTURES, LAST_BITS, described, recorded
from tests.release.recorded import losses
from tests.release.test_files import contents
from tests.release.test_surface import broken_calls

SIGNATURES, FLAGS, READ, OBJECTS, DRAWN, ANSWERS = map(
    recorded, ("signatures", "flags", "files", "objects", "draws", "answers")
)
PICKLES = pickle.loads((FIXTURES / "objects.pickle").read_bytes())


@pytest.mark.parametrize("path", SIGNATURES)
def test_a_name_is_still_public_and_every_call_still_fits(path):
    assert path in surface.public_names()
    now = surface.signatures(surface.find(path))
    for name, then in SIGNATURES[path].items():
        assert not broken_calls(then, now[name]), name


@pytest.mark.parametrize("command", FLAGS)
def test_no_flag_is_gone(command):
    assert not losses(FLAGS[command], surface.flags(command))


@pytest.mark.filterwarnings("ignore::owasched.InputWarning")
@pytest.mark.parametrize("name", READ)
def test_a_file_opens_whole(name):
    read = getattr(ow, READ[name]["reader"])
    assert not losses(
        READ[name]["contents"], described(read(FILES / name, **READ[name]["options"]))
    )


@pytest.mark.filterwarnings("error::owasched.InputWarning")
@pytest.mark.parametrize("name", [name for name in READ if name.startswith(("released", "zeros"))])
def test_we_write_what_the_release_can_read(name, tmp_path):
    ow.write(ow.read(FILES / name), tmp_path / name)
    assert contents(tmp_path / name) == contents(FILES / name)


@pytest.mark.parametrize("name", OBJECTS)
def test_a_pickle_opens_whole(name):
    thing = pickle.loads(PICKLES[name])
    assert type(thing) is getattr(ow, name.partition(",")[0])
    assert not losses(OBJECTS[name], described(thing), tolerance=LAST_BITS)
    assert repr(thing)
    for again in pickle.loads(pickle.dumps(thing)), copy.copy(thing):
        assert described(again) == described(thing)


def test_every_new_public_class_has_a_pickle():
    new = set(SIGNATURES) - set(first_release.recorded("signatures"))
    classes = {path.rpartition(".")[2] for path in new if inspect.isclass(surface.find(path))}
    assert len(classes) == 8
    assert classes <= set(PICKLES)


def test_unpickled_estimates_draw_as_new_ones_do():
    estimates = pickle.loads(PICKLES["Estimates"])
    assert estimates.replace() == estimates == ALL_UNCERTAIN
    assert estimates.sample(4) == ALL_UNCERTAIN.sample(4)
    for name, times in DISTRIBUTIONS.items():
        assert ow.Estimates(pickle.loads(PICKLES[name])).sample(4) == ow.Estimates(times).sample(4)


@pytest.mark.parametrize("name", DRAWN)
def test_a_seed_gives_the_same_instance(name):
    assert not losses(DRAWN[name], described(DRAWS[name]()), tolerance=LAST_BITS)


@pytest.fixture(scope="module")
def observed():
    return answers.observe()


@pytest.mark.parametrize("case", ANSWERS)
def test_methods_commands_and_experiments_answer_as_before(case, observed):
    assert not isinstance(observed[case], str), observed[case]
    assert not losses(ANSWERS[case], observed[case], tolerance=LAST_BITS)
