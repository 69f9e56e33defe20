import pytest

from tests.docstrings import faults, run_examples
from tests.test_api import PACKAGES


@pytest.mark.parametrize("package", PACKAGES)
def test_every_public_name_explains_its_arguments(package):
    assert list(faults(package)) == []


@pytest.mark.parametrize("package", [name for name in PACKAGES if name.count(".") == 1])
def test_the_examples_run(package):
    failed, tried = run_examples(package)
    assert (failed, tried > 0) == (0, True)
