import pytest
from django.db import transaction

from tests.spine.feeding import Bench


@pytest.fixture
def committing(db, monkeypatch):
    """A test's own transaction never commits, so do at once what would wait for that."""
    monkeypatch.setattr(transaction, "on_commit", lambda action, **_: action())


@pytest.fixture
def bench(committing, monkeypatch):
    return Bench(monkeypatch)
