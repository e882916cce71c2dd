import pytest

from tests.support.site import Generated, page


@pytest.fixture
def site(serve):
    """An endless tree of goals, each with three children."""

    def answer(target):
        if target[1:].isdigit():
            return page(*(f"{target}{n}" for n in range(3)), text=f"gold {target}")
        return None

    return serve(Generated(answer), latency=0.02)
