import pytest
from django.core.exceptions import ValidationError

from accounts.models import Person
from accounts.staff_list import import_people


def test_a_persons_language_follows_them_to_another_browser(maintainer, client_for):
    client_for(maintainer).post("/language/", {"language": "hi"})
    another = client_for(maintainer)
    assert "<h1>अलार्म</h1>" in another.get("/alarms/").text
    assert another.cookies["django_language"].value == "hi"
    another.post("/language/", {"language": "en"})
    assert another.cookies["django_language"].value == "en"
    assert "<h1>Alarms</h1>" in another.get("/alarms/").text


def test_the_api_follows_its_caller_and_not_the_person(maintainer, api_for):
    api = api_for(maintainer)
    assert api.patch("/api/v1/me/", {"language": "hi"}).data["language"] == "hi"
    assert api.patch("/api/v1/me/", {"language": "xx"}).status_code == 400
    assert "needs the role" in api.get("/api/v1/people/").text
    assert "भूमिका" in api.get("/api/v1/people/", HTTP_ACCEPT_LANGUAGE="hi-IN").text


def test_a_staff_list_names_languages_as_people_write_them(db):
    def sheet(*languages):
        rows = [f"ESM {n},987650000{n},all,{language}" for n, language in enumerate(languages)]
        return "\n".join(["Name,Mobile,Stations,Language", *rows]).encode()

    import_people(sheet("Hindi", "हिंदी", "हिन्दी", "EN", ""), "staff.csv", None)
    languages = Person.objects.order_by("name").values_list("language", flat=True)
    assert list(languages) == ["hi", "hi", "hi", "en", ""]
    with pytest.raises(ValidationError, match="one of en, hi"):
        import_people(sheet("Tamil"), "staff.csv", None)
