from django.urls import include, path
from django.utils.translation import gettext_lazy as _

from runtime.menu import Entry
from screens.views import history, language, room, yard

app_name = "screens"

_of_a_station = [
    path("yard/", yard.yard, name="yard"),
    path("yard/panel/", yard.panel),
    path("yard/recording/", yard.recording),
    path("drawing/", yard.editor, name="editor"),
    path("drawing/preview/", yard.preview),
    path("drawing/save/", yard.save),
    path("printout/", history.print_events, name="printout"),
    path("trends/", history.trend_data),
]
urlpatterns = [
    path("", room.wall, name="wall"),
    path("alarms/", room.alarms, name="alarms"),
    path("yard/", yard.some_yard, name="some-yard"),
    path("events/", history.events, name="events"),
    path("trends/", history.trends, name="trends"),
    path("train-chart/", history.chart, name="train-chart"),
    path("train-chart/trains/", history.chart_data),
    path("stations/<str:code>/", include(_of_a_station)),
    path("language/", language.choose, name="language"),
    path("language/<slug:language>/phrases.js", language.phrases, name="phrases"),
]

MENU = [
    Entry(_("Wall"), "screens:wall", order=1),
    Entry(_("Alarms"), "screens:alarms", order=2),
    Entry(_("Yard"), "screens:some-yard", order=3),
    Entry(_("Events"), "screens:events", order=20),
    Entry(_("Voltage trends"), "screens:trends", order=21),
    Entry(_("Train chart"), "screens:train-chart", order=22),
]
