from django.urls import path

from alarms.api.listing import AlarmDetail, AlarmList

urlpatterns = [
    path("alarms/", AlarmList.as_view(), name="api-alarms"),
    path("alarms/<int:pk>/", AlarmDetail.as_view(), name="api-alarm"),
]
