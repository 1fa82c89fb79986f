import io

import pytest
from django.core.exceptions import ValidationError
from django.core.files.uploadedfile import SimpleUploadedFile
from openpyxl import Workbook

from accounts.models import Person
from accounts.people import places_of
from accounts.roles import Role
from accounts.staff_list import import_people

pytestmark = pytest.mark.usefixtures("yards")

LIST = """Signal staff, North division
Name,Mobile No.,Role,Station,Section,Division
ESM,98765 00001,,xkr / XAB,A-B,North
ESM,+91 98765 00002,Engineer,,c-d,North
परीक्षण कक्ष,098765-00003,operator,all,,
"""


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_list_is_imported_once(encoding):
    assert import_people(LIST.encode(encoding), "staff.csv", None).added == 3
    first, second, third = Person.objects.order_by("mobile")
    assert first.role == Role.MAINTAINER
    assert places_of(first) == {"stations": ["XAB", "XKR"], "sections": [], "divisions": []}
    assert (second.role, places_of(second)["sections"]) == (Role.ENGINEER, ["C-D"])
    assert (third.name, third.everywhere) == ("परीक्षण कक्ष", True)
    assert import_people(LIST.encode(encoding), "staff.csv", None).unchanged == 3


def test_a_workbook_with_numbers_in_number_cells_is_uploaded(administrator, client_for):
    book, content = Workbook(), io.BytesIO()
    book.active.append(["Name", "Phone", "Station"])
    book.active.append(["ESM", 9876500001, "XKR"])
    book.save(content)
    upload = {"file": SimpleUploadedFile("staff.xlsx", content.getvalue())}
    assert "1 added" in client_for(administrator).post("/people/import/", upload, follow=True).text
    assert Person.objects.filter(mobile="+919876500001").exists()


def test_every_faulty_row_is_named_and_nobody_is_added():
    faulty = (
        "A,12345,,XKR\nB,9876500001,,XKR\nC,9876500004,boss,XKR\nD,9876500005,,NOPE\nE,9876500006\n"
    )
    with pytest.raises(ValidationError) as caught:
        import_people((LIST + faulty).encode(), "staff.csv", None)
    causes = ["not a mobile", "also in row 3", "not a role", "called NOPE", "give a station"]
    for row, (message, cause) in enumerate(zip(caught.value.messages, causes, strict=True), 6):
        assert f"row {row}" in message and cause in message
    assert not Person.objects.exists()


def test_a_list_cannot_reach_beyond_its_administrator(owner, outsider):
    with pytest.raises(ValidationError, match="outside your stations"):
        import_people(f"Name,Mobile,Station\nX,{owner.mobile},FAR".encode(), "a.csv", outsider)
