import pytest

from qwcircuits.plots.style import headless_axes


@pytest.fixture
def ax():
    return headless_axes()
