import warnings

import pytest

import owasched as ow
from owasched.io import InputWarning


@pytest.fixture(autouse=True)
def no_unexpected_warnings():
    with warnings.catch_warnings():
        warnings.simplefilter("error", InputWarning)
        warnings.simplefilter("error", RuntimeWarning)
        yield


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("io")


@pytest.fixture(scope="module")
def load(folder):
    """Save text or bytes as a file, and read it."""

    def load(content, name="jobs.csv", **options):
        (folder / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return ow.read(folder / name, **options)

    return load


@pytest.fixture(scope="module")
def refusal(load):
    """Return the message that refuses some content, after checking that it names the file."""

    def refusal(content, name="jobs.csv", **options):
        with pytest.raises(ow.InputError) as caught:
            load(content, name, **options)
        assert f"{name}: " in str(caught.value)
        return str(caught.value)

    return refusal
