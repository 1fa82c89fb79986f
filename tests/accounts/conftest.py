import pytest

from stations.models import Station


@pytest.fixture
def yards(db):
    """Three stations in two sections of one division, and one far away."""
    places = {
        "XKR": ("North", "A-B"),
        "XAB": ("North", "A-B"),
        "XCD": ("North", "C-D"),
        "FAR": ("South", "E-F"),
    }
    return {
        code: Station.objects.create(code=code, name=code, division=division, section=section)
        for code, (division, section) in places.items()
    }
