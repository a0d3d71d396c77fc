import pytest

from tests.release import answers
from tests.release.draws import DRAWS
from tests.release.recorded import losses, plain, recorded

ANSWERS, DRAWN = recorded("answers"), recorded("draws")
LAST_BITS = 1e-13  # NumPy's exp may differ by this much between processors


@pytest.fixture(scope="module")
def observed():
    return answers.observe()


@pytest.mark.parametrize("case", ANSWERS)
def test_methods_commands_and_experiments_answer_as_before(case, observed):
    assert not isinstance(observed[case], str), observed[case]
    assert not losses(ANSWERS[case], observed[case], tolerance=LAST_BITS)


@pytest.mark.parametrize("name", DRAWN)
def test_a_seed_gives_the_same_instance(name):
    assert not losses(DRAWN[name], plain(DRAWS[name]()), tolerance=LAST_BITS)
