"""Fixtures that several test files share."""

import os

import pytest
from support import SHORT, mission_from
from threadpoolctl import threadpool_limits

import lotraj


@pytest.fixture(scope="session", autouse=True)
def _cache(tmp_path_factory):
    """Leave the user's own cache alone, unless LOTRAJ_CACHE_DIR asks for one that outlives the run."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("LOTRAJ_CACHE_DIR", os.environ.get("LOTRAJ_CACHE_DIR") or str(tmp_path_factory.mktemp("cache")))
        yield


@pytest.fixture(scope="session", autouse=True)
def _one_thread():
    """As in `lotraj.solve`, for the tests that call the solver's parts."""
    with threadpool_limits(1, "blas"):
        yield


@pytest.fixture(scope="session")
def short():
    """A least-fuel result of a few revolutions, with switches. Once it exists, the cache is warm."""
    return lotraj.solve(mission_from(SHORT))


@pytest.fixture
def folder(short, tmp_path):
    """A result folder that the test may spoil."""
    short.save(tmp_path / "result")
    return tmp_path / "result"


@pytest.fixture
def mission_file(short, tmp_path, monkeypatch):
    """The mission of `short`, in an otherwise empty working directory."""
    monkeypatch.chdir(tmp_path)
    (tmp_path / "short.yaml").write_text(SHORT)
    return "short.yaml"
