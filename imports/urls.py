from django.urls import path
from django.utils.translation import gettext_lazy as _

from imports.learning import urls as learning
from imports.pages import commissioning, conventions, gear, logs, marks, new_station, stations
from runtime.menu import Entry

app_name = "imports"
urlpatterns = [
    path("imports/", logs.uploads, name="uploads"),
    path("imports/<int:pk>/", logs.upload, name="upload"),
    path("commissioning/", commissioning.progress, name="progress"),
    path("commissioning/papers/", commissioning.papers, name="papers"),
    path("commissioning/papers/<int:pk>/", commissioning.batch, name="batch"),
    path("commissioning/names/", conventions.edit, name="conventions"),
    path("commissioning/names.csv", conventions.export, name="patterns-sheet"),
    path("stations/", stations.listing, name="stations"),
    # A station's code is in capitals, so none is taken for `new`.
    *learning.urlpatterns,
    path("stations/new/", new_station.begin, name="new-station"),
    path("stations/new/file/", stations.edit, name="new-file"),
    path("stations/new/<int:pk>/", new_station.review, name="draft"),
    path("stations/new/<int:pk>/relays.xlsx", new_station.sheet, name="draft-sheet"),
    path("stations/new/<int:pk>/columns/", new_station.columns, name="columns"),
    path("stations/new/<int:pk>/<int:index>/", new_station.correct, name="correct"),
    path("stations/<str:code>/", stations.versions, name="station"),
    path("stations/<str:code>/edit/", stations.edit, name="edit"),
    path("stations/<str:code>/gear/", gear.listing, name="gear"),
    path("stations/<str:code>/gear/<str:noun>/", gear.correct, name="one-gear"),
    path("stations/<str:code>/thresholds/", gear.thresholds, name="thresholds"),
    path("stations/<str:code>/channel/", gear.channel, name="channel"),
    path("stations/<str:code>/marks/", marks.mark, name="marks"),
    path("stations/<str:code>/station.yaml", stations.export, name="export"),
    path("stations/<str:code>/versions/<int:number>/edit/", stations.edit, name="edit"),
    path("stations/<str:code>/versions/<int:number>/station.yaml", stations.export, name="export"),
]

MENU = [
    Entry(_("Import logs"), "imports:uploads", role="engineer", order=38),
    Entry(_("Stations"), "imports:stations", order=60),
    Entry(_("Commissioning"), "imports:progress", role="engineer", order=61),
]
