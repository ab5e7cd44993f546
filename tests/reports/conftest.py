import pytest

from tests.support.histories import random_history
from tests.support.runs import Billing


@pytest.fixture(scope="session")
def histories():
    """Random portfolios, billed to their end. Tests only read them."""
    return [Billing().send(history.messages).on(*history.days) for history in map(random_history, range(4))]
