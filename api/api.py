from django.urls import path

from api.charts import TrainChart, Trends
from api.events import EventList
from api.feeds import AlarmFeed, EventFeed
from api.reference import Schema
from api.stations import StationDetail, StationList, StationState

urlpatterns = [
    path("events/", EventList.as_view(), name="api-events"),
    path("feeds/alarms/", AlarmFeed.as_view()),
    path("feeds/events/", EventFeed.as_view()),
    path("schema/", Schema.as_view(), name="api-schema"),
    path("stations/", StationList.as_view(), name="api-stations"),
    path("stations/<str:code>/", StationDetail.as_view(), name="api-station"),
    path("stations/<str:code>/state/", StationState.as_view(), name="api-state"),
    path("stations/<str:code>/trends/", Trends.as_view()),
    path("train-chart/", TrainChart.as_view()),
]
