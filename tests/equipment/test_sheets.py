import io

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.core.management import CommandError, call_command

from equipment.dam.sheet import allocated_bits
from protocols.dam.allocation import Bit
from runtime.tables import Sheet, write_xlsx

HEAD = "direction,card,word,bit,input,inverted\n"


@pytest.fixture
def api(api_for, engineer):
    return api_for(engineer)


def upload(api, wire, name, content):
    file = SimpleUploadedFile("book.csv", content.encode() if isinstance(content, str) else content)
    return api.post(
        f"/api/v1/equipment/{wire.pk}/sheets/{name}/", {"file": file}, format="multipart"
    )


def download(api, wire, name):
    return b"".join(api.get(f"/api/v1/equipment/{wire.pk}/sheets/{name}/").streaming_content)


def test_a_bit_allocation_book_in_excel(wire, api):
    dam, book = wire("dam"), io.BytesIO()
    rows = [[3, "b", 6, "1TPR"], [3, "A", 0, "Spare"], [0, "A", 0.0, "Receiver OK"]]
    write_xlsx(book, [Sheet("Bits", ["Card position", "Word", "Bit No.", "Function"], rows)])
    assert upload(api, dam, "bits", book.getvalue()).json()["rows"] == 2
    assert allocated_bits(dam.link.pk) == [
        Bit("indications", 0, 0, "Receiver OK"),
        Bit("indications", 7, 6, "1TPR"),
    ]


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        ("c,32,A,0,X,", "row 2: card must be a number from 0 to 31"),
        ("c,1,C,0,X,", "word must be A or B"),
        ("c,1,A,7,X,", "bit must be a number from 0 to 6"),
        ("up,1,A,0,X,", "direction must be"),
        ("c,1,A,0,X,perhaps", "inverted must be"),
        ("c,1,A,0,X,\nc,1,A,0,Y,", "row 3: bit 0 of word 1A is on row 2 too"),
        ("c,1,A,0,1TPR,\ni,1,A,0,1t_pr,", "is on row 2 too"),
        ("c,0,A,1,X,", "test bits"),
        ("", "allocates no bits"),
    ],
)
def test_a_bad_sheet_is_refused_by_row_and_the_old_one_stays(wire, api, rows, cause):
    dam = wire("dam", dual_link="yes", controls_url="tcp://127.0.0.1:9")
    upload(api, dam, "bits", HEAD + "controls,5,A,1,101NWR,yes")
    answer = upload(api, dam, "bits", HEAD + rows)
    assert answer.status_code == 400 and cause in answer.content.decode()
    assert allocated_bits(dam.link.pk) == [Bit("controls", 10, 1, "101NWR", inverted=True)]


@pytest.mark.parametrize(
    ("protocol", "name", "text"),
    [
        ("dam", "bits", HEAD + "controls,5,A,1,=101NWR,yes\nindications,31,B,6,1TPR,"),
        ("hump", "plan", "place;item;begins;ends;gang\n7;307;04.03.2026 09:00;2026-03-04;2"),
        (
            "hump",
            "instructions",
            "document,section,section_number,section_name,item,number,name,work_code,card,card_number,card_text\n"
            "762,1,3,Стрелки,307,3.7,Ток,Ш1,1,1,Первая\n762,1,3,Стрелки,307,3.7,Ток,Ш1,2,2,Вторая",
        ),
    ],
)
def test_what_is_downloaded_can_be_loaded_again(wire, api, protocol, name, text):
    link = wire(protocol)
    rows = upload(api, link, name, text).json()["rows"]
    saved = download(api, link, name)
    assert upload(api, link, name, saved).json()["rows"] == rows == text.count("\n")
    assert download(api, link, name) == saved


def test_the_command_line(wire, tmp_path):
    dam, path = wire("dam"), tmp_path / "bits.csv"
    with pytest.raises(CommandError, match=r"bits\.csv"):
        call_command("load_sheet", "dam", "bits", path)
    with pytest.raises(CommandError, match="no link 'dam' that takes a sheet of plan"):
        call_command("load_sheet", "dam", "plan", path)
    path.write_text(HEAD + "i,0,A,0,1TPR,")
    call_command("load_sheet", "dam", "bits", path)
    assert len(allocated_bits(dam.link.pk)) == 1
