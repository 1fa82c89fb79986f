from django.urls import path

from alarms.api import disconnections, life, listing

urlpatterns = [
    path("alarms/", listing.AlarmList.as_view(), name="api-alarms"),
    path("alarms/acknowledge/", life.AcknowledgeMany.as_view()),
    path("alarms/<int:pk>/", listing.AlarmDetail.as_view(), name="api-alarm"),
    path("alarms/<int:pk>/acknowledge/", life.Acknowledge.as_view()),
    path("alarms/<int:pk>/remarks/", life.Remarks.as_view()),
    path("alarms/<int:pk>/verdict/", life.Assess.as_view()),
    path("alarms/<int:pk>/shelve/", life.Shelve.as_view()),
    path("disconnections/", disconnections.DisconnectionList.as_view()),
    path("disconnections/<int:pk>/", disconnections.Reconnect.as_view()),
]
