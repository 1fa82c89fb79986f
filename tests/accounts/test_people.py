import io

import pytest
from django.core.exceptions import PermissionDenied, ValidationError
from django.core.management import CommandError, call_command

from accounts.access import stations_for
from accounts.devices import enrol_device
from accounts.models import AuditEntry, Person
from accounts.people import people_for, places_of, save_person
from accounts.roles import Role
from accounts.tokens import bearer_of

pytestmark = pytest.mark.usefixtures("yards")


def run(*args):
    out = io.StringIO()
    call_command(*args, stdout=out)
    return out.getvalue()


def test_add_person_authorises_a_maintainer_and_adds_stations_when_run_again():
    run("add_person", "ESM One", "--mobile", "098765 43210", "--station", "xkr")
    run("add_person", "ESM One", "--mobile", "+919876543210", "--station", "FAR")
    person = Person.objects.get()
    assert (person.mobile, person.role) == ("+919876543210", Role.MAINTAINER)
    assert places_of(person)["stations"] == ["FAR", "XKR"]
    assert not person.has_usable_password()


@pytest.mark.parametrize(
    ("arguments", "complaint"),
    [
        (["--mobile", "123", "--station", "XKR"], "not a mobile number"),
        (["--mobile", "9876543210", "--station", "NOPE"], "no station called NOPE"),
        (["--mobile", "9876543210"], "Give --station"),
        (["--mobile", "9000000001", "--station", "XKR"], "already belongs to Owner"),
    ],
)
def test_add_person_says_what_is_wrong(owner, arguments, complaint):
    with pytest.raises(CommandError, match=complaint):
        run("add_person", "ESM", *arguments)
    assert Person.objects.get() == owner


def test_add_administrator_prints_a_password_that_works(client):
    password = run("add_administrator", "chief").split()[-1]
    client.post("/login/", {"username": "chief", "password": password})
    assert client.get("/people/").status_code == 200


def test_create_token_prints_only_a_token_that_reads_every_station(yards):
    for _ in range(2):
        program = bearer_of(run("create_token", "charting").removesuffix("\n"))
        assert stations_for(program).count() == len(yards)
        assert program.bearing.read_only


def test_a_new_number_or_switching_off_logs_the_device_out(owner):
    for changes in ({"mobile": "9876543210"}, {"is_active": False}):
        _, secret = enrol_device(owner, "phone", "", stay=True)
        save_person(owner, changes, None)
        assert bearer_of(secret) is None


def test_an_administrator_manages_only_those_within_their_own_places(make_person):
    chief = make_person("administrator", sections=["A-B"])
    within = [chief, make_person("engineer", "XAB"), make_person("viewer", sections=["A-B"])]
    beyond = [
        make_person("viewer", "XKR", "FAR"),
        make_person("viewer", divisions=["North"]),
        make_person("viewer"),
    ]
    assert set(people_for(chief)) == set(within)
    for person in beyond:
        with pytest.raises(PermissionDenied):
            save_person(person, {"password": "taken-over-now"}, chief)
    for grant in ({"stations": ["FAR"]}, {"divisions": ["North"]}, {"everywhere": True}, {}):
        with pytest.raises(ValidationError):
            save_person(Person(name="New"), grant, chief)


def test_administrators_cannot_lock_themselves_out(administrator):
    with pytest.raises(ValidationError, match="another administrator"):
        save_person(Person.objects.get(), {"role": Role.VIEWER}, administrator)


def test_the_page_adds_a_person_and_audits_it_without_the_password(administrator, client_for):
    browser = client_for(administrator)
    form = {"name": "<b>JE</b>", "mobile": "9876543210", "role": Role.ENGINEER, "is_active": "on"}
    assert "too short" in browser.post("/people/new/", form | {"password": "short"}).text
    browser.post("/people/new/", form | {"sections": ["A-B"], "password": "point-machine-101"})

    person = Person.objects.get(mobile="+919876543210")
    assert stations_for(person).count() == 2
    assert "&lt;b&gt;JE" in browser.get("/people/?q=098765").text
    assert "Someone else has this number" in browser.post("/people/new/", form).text
    assert AuditEntry.objects.get(action="person.added").detail["password"] == "changed"


def test_holding_a_divisions_only_station_is_not_holding_the_division(outsider, make_person):
    for grant in ({"divisions": ["South"]}, {"sections": ["E-F"]}):
        with pytest.raises(ValidationError):
            save_person(outsider, grant, outsider)
        chief = make_person("administrator", divisions=["South"])
        assert stations_for(save_person(Person(name="New"), grant, chief)).get().code == "FAR"
