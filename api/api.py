from django.urls import path

from api.events import EventList
from api.stations import StationDetail, StationList, StationState

urlpatterns = [
    path("events/", EventList.as_view(), name="api-events"),
    path("stations/", StationList.as_view(), name="api-stations"),
    path("stations/<str:code>/", StationDetail.as_view(), name="api-station"),
    path("stations/<str:code>/state/", StationState.as_view(), name="api-state"),
]
