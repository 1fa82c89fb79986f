"""An alarm's sentence and story, in the reader's language."""

import pytest
from django.utils.translation import trans_real

from alarms.authoring import save_rule
from alarms.engine import Sentence
from alarms.ledger import raise_alarm
from alarms.life import add_remark
from tests.alarms.findings import doubt, finding, passing
from tests.alarms.support import START

HINDI = {
    "Test title": "परख शीर्षक",
    "{gear} lies {lie}": "{gear} {lie} पड़ा है",
    "Tried {times} times": "{times} बार कोशिश हुई",
    "figure\x04askew": "तिरछा",
}
LIES = Sentence("{gear} lies {lie}", {"gear": "101", "lie": "askew"})


@pytest.fixture(autouse=True)
def catalogue(monkeypatch):
    phrases = trans_real.translation("hi")._catalog._catalogs[0]
    for english, hindi in HINDI.items():
        monkeypatch.setitem(phrases, english, hindi)


@pytest.fixture
def read(api_for, viewer):
    def read(language=None, **query):
        headers = {"Accept-Language": language} if language else {}
        found = api_for(viewer).get("/api/v1/alarms/", query, headers=headers).json()["results"]
        return [(alarm["text"], *alarm["story"]) for alarm in found]

    return read


def test_the_api_follows_accept_language_as_the_story_grows(live, read):
    for times in "12":
        story = (Sentence("Tried {times} times", {"times": times}),)
        live.write(finding("x", "101", text=str(LIES), sentence=LIES, story=story))

    assert read() == [("101 lies askew", "Tried 2 times")]
    assert read("hi") == [("101 तिरछा पड़ा है", "2 बार कोशिश हुई")]


def test_a_text_with_no_wording_is_kept_and_search_finds_either_language(live, read):
    told = {"begins": START, "category": "system"}
    raise_alarm(live.station, "new", "101", text=LIES, **told)
    raise_alarm(live.station, "old", "102", text="As {it} was", title="Test title", **told)

    assert read("hi", q="पड़ा 101") == [("101 तिरछा पड़ा है",)]
    assert read("hi", q="askew") == [("101 तिरछा पड़ा है",)]
    assert read("hi", q="परख") == [("As {it} was",)]
    assert read(q="परख पड़ा") == []


def test_a_users_rule_gives_its_own_hindi(live, engineer, read, client_for):
    source = """rule hot
        title: Too hot
        text: It reads {value}
        hindi title: बहुत गरम
        hindi text: माप {value} है
        when: "MAINS" is above 235
        class: confirmed"""
    save_rule(source, live.station, by=engineer)
    live.play("5: MAINS=240")
    live.play("10: MAINS=240")

    assert (read(alarm="hot"), read("hi", q="गरम")) == ([("It reads 240",)], [("माप 240 है",)])
    url = f"/alarms/{live.alarm('hot').pk}/"
    assert "बहुत गरम" in client_for(engineer).get(url, headers={"Accept-Language": "hi"}).text


def test_a_remark_that_the_cmu_wrote_is_read_in_any_language(live, maintainer, api_for):
    live.write(finding("x", "101"))
    pk = live.alarm("x").pk
    add_remark(maintainer, pk, LIES)
    add_remark(maintainer, pk, "Test title")

    answer = api_for(maintainer).get(f"/api/v1/alarms/{pk}/remarks/", HTTP_ACCEPT_LANGUAGE="hi")
    assert [one["text"] for one in answer.json()["results"]] == ["101 तिरछा पड़ा है", "Test title"]


def test_a_doubt_says_what_is_unwatched_on_its_page_and_in_coverage(
    live, client_for, api_for, engineer, viewer
):
    live.write(lie := doubt(), passing(1, under=lie))
    pk = live.alarm("input-doubted").pk
    form = f"/stations/XKR/marks/?input=S1HR&amp;alarm={pk}"

    for url in (f"/alarms/{pk}/", "/rules/coverage/?station=XKR"):
        page = client_for(engineer).get(url).text
        assert "Signal passed at danger" in page.partition("Not watched while")[2]
        assert form in page
        assert form not in client_for(viewer).get(url).text
    page = client_for(viewer).get(f"/alarms/{pk}/").text
    assert page.index("3 trains passed") < page.index("What the relays did")
    coverage = api_for(viewer).get("/api/v1/stations/XKR/coverage/").json()
    assert [one["id"] for one in coverage["doubts"]] == [pk]
