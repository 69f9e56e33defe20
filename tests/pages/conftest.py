import pytest
from streamlit.components.v2 import manifest_scanner

from tests.pages.visitor import Visitor


@pytest.fixture
def visitor():
    return Visitor()


@pytest.fixture(autouse=True)
def no_components(monkeypatch):
    """The dashboard has none, and each visitor would look through every installed package."""
    monkeypatch.setattr(manifest_scanner, "scan_component_manifests", list)


@pytest.fixture(autouse=True)
def jobs_in_this_process(request, monkeypatch):
    """Where a test's patches reach them. They still go through pickles and the shared cache."""
    if "workers" not in request.keywords and "browser" not in request.module.__name__:
        monkeypatch.setenv("QUANTAIL_WORKERS", "0")
