import pytest

from tests.pages.visitor import Visitor


@pytest.fixture
def visitor():
    return Visitor()


@pytest.fixture(autouse=True)
def jobs_in_this_process(request, monkeypatch):
    """Where a test's patches reach them. They still go through pickles and the shared cache."""
    if "workers" not in request.keywords and "browser" not in request.module.__name__:
        monkeypatch.setenv("QUANTAIL_WORKERS", "0")
