import pytest

from accounts.models import AuditEntry
from screens.drawing import with_drawing
from screens.panels import panel_at
from stations.station_file import parse_plan
from tests.screens.relay_room import KAVERI_ROAD, T0

MOVED = {"places": {"AWT end": [-40, 88]}, "other_side": ["S1"]}


def save(client, drawing, version=1):
    body = {"drawing": drawing, "version": version}
    return client.post("/stations/XKR/drawing/save/", body, content_type="application/json")


def test_a_drawing_is_saved_as_a_new_version_and_serves_for_the_past(room, engineer, client_for):
    room.work((0, "1TPR", True))
    assert save(client_for(engineer), MOVED).json() == {"version": 2}
    room.station.refresh_from_db()
    assert room.station.versions.last().text.startswith(KAVERI_ROAD)
    assert panel_at(room.station, T0)[1].places["AWT end"] == (-40, 88)
    assert AuditEntry.objects.filter(action="station.redrawn", person=engineer).exists()


def test_it_does_not_overwrite_a_colleagues_change(room, owner, colleague, client_for):
    save(client_for(colleague), {"mirror": True})
    assert "has changed" in save(client_for(owner), MOVED).text
    assert room.station.versions.count() == 2


@pytest.mark.parametrize(
    "drawing", [7, {"places": {"AWT end": [float("nan"), 0]}}, {"other_side": [{}]}]
)
def test_nonsense_is_refused(room, engineer, client_for, drawing):
    assert save(client_for(engineer), drawing).status_code == 400


@pytest.mark.parametrize(
    "section", [{}, {"mirror": True}, {"places": {"1: / 'é": [1, 2]}, "other_side": ["1"]}]
)
@pytest.mark.parametrize(
    "text",
    [
        "format: 1\ncode: A\nname: kept # kept",
        "format: 1\ndrawing:\n  places:\n    x:\n    - 1\n    - 2\n# kept\ncode: A\nname: kept\n",
        "format: 1\ndrawing:\ncode: A\nname: kept # kept\n",
        "---\n  format: 1\n  code: A\n  name: kept # kept\n...\n",
        '{"format": 1, "code": "A", "name": "kept"} # kept',
        "{format: 1, drawing: {mirror: false}, code: A, name: kept} # kept",
    ],
)
def test_the_rest_of_the_file_is_left_as_written(text, section):
    changed = with_drawing(text, section)
    assert (parse_plan(changed).drawing, parse_plan(changed).name) == (section, "kept")
    assert "# kept" in changed
