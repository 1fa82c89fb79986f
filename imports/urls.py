from django.urls import path
from django.utils.translation import gettext_lazy as _

from imports.pages import logs, new_station, stations
from runtime.menu import Entry

app_name = "imports"
urlpatterns = [
    path("imports/", logs.uploads, name="uploads"),
    path("imports/<int:pk>/", logs.upload, name="upload"),
    path("stations/", stations.listing, name="stations"),
    # A station's code is in capitals, so none is taken for `new`.
    path("stations/new/", new_station.begin, name="new-station"),
    path("stations/new/file/", stations.edit, name="new-file"),
    path("stations/new/<int:pk>/", new_station.review, name="draft"),
    path("stations/new/<int:pk>/relays.xlsx", new_station.sheet, name="draft-sheet"),
    path("stations/new/<int:pk>/<int:index>/", new_station.correct, name="correct"),
    path("stations/<str:code>/", stations.versions, name="station"),
    path("stations/<str:code>/edit/", stations.edit, name="edit"),
    path("stations/<str:code>/station.yaml", stations.export, name="export"),
    path("stations/<str:code>/versions/<int:number>/edit/", stations.edit, name="edit"),
    path("stations/<str:code>/versions/<int:number>/station.yaml", stations.export, name="export"),
]

MENU = [
    Entry(_("Import logs"), "imports:uploads", role="engineer", order=38),
    Entry(_("Stations"), "imports:stations", order=60),
]
