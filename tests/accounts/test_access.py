import pytest
from django.contrib.auth.models import AnonymousUser
from django.core.exceptions import PermissionDenied
from django.http import Http404

from accounts.access import access_station, people_at, require_role, sees_everything, stations_for
from accounts.roles import Role
from accounts.tokens import bearer_of, issue_token
from stations.models import Station


def codes(user):
    return {station.code for station in stations_for(user)}


@pytest.mark.parametrize(
    ("places", "expected"),
    [
        ({"sections": ["A-B"]}, {"XKR", "XAB"}),
        ({"divisions": ["North"]}, {"XKR", "XAB", "XCD"}),
        ({"sections": ["C-D"], "divisions": ["South"]}, {"XCD", "FAR"}),
        ({"everywhere": False}, set()),
        ({"is_active": False}, set()),
        ({}, {"XKR", "XAB", "XCD", "FAR"}),
    ],
)
def test_postings_decide_the_stations_both_ways(yards, make_person, places, expected):
    person = make_person("viewer", **places)
    assert codes(person) == expected
    assert {code for code, station in yards.items() if person in people_at(station)} == expected


def test_a_station_added_to_a_section_is_covered_at_once(yards, make_person):
    person = make_person("viewer", sections=["C-D"])
    Station.objects.create(code="NEW", name="New", section="C-D")
    assert codes(person) == {"XCD", "NEW"}


def test_another_station_looks_like_none_and_a_low_role_is_refused(yards, viewer, outsider):
    assert access_station(viewer, "XKR") == yards["XKR"]
    with pytest.raises(PermissionDenied):
        access_station(viewer, "XKR", Role.MAINTAINER)
    for user in (outsider, AnonymousUser()):
        with pytest.raises(Http404):
            access_station(user, "XKR")


def test_a_token_narrows_its_owner_and_never_widens(yards, administrator, viewer):
    narrowed = bearer_of(issue_token(administrator, "t", role=Role.VIEWER, stations=["XAB"])[1])
    assert codes(narrowed) == {"XAB"}
    assert not sees_everything(narrowed)
    ambitious = bearer_of(issue_token(viewer, "t", role=Role.ENGINEER, stations=["FAR"])[1])
    assert codes(ambitious) == set()
    for person in (narrowed, ambitious):
        with pytest.raises(PermissionDenied):
            require_role(person, Role.MAINTAINER)
