from django.urls import path

from alarms.api import disconnections, evidence, incidents, inputs, life, listing, rules

urlpatterns = [
    path("alarms/", listing.AlarmList.as_view(), name="api-alarms"),
    path("alarms/acknowledge/", life.AcknowledgeMany.as_view()),
    path("alarms/<int:pk>/", listing.AlarmDetail.as_view(), name="api-alarm"),
    path("alarms/<int:pk>/acknowledge/", life.Acknowledge.as_view()),
    path("alarms/<int:pk>/remarks/", life.Remarks.as_view()),
    path("alarms/<int:pk>/verdict/", life.Assess.as_view()),
    path("alarms/<int:pk>/shelve/", life.Shelve.as_view()),
    path("alarms/<int:pk>/evidence/", evidence.Evidence.as_view()),
    path("alarms/<int:pk>/evidence.svg", evidence.TimingDiagram.as_view()),
    path("incidents/", incidents.IncidentList.as_view()),
    path("disconnections/", disconnections.DisconnectionList.as_view()),
    path("disconnections/<int:pk>/", disconnections.Reconnect.as_view()),
    path("rules/", rules.RuleList.as_view()),
    path("rules/<slug:name>/", rules.RuleDetail.as_view()),
    path("rule-checks/", rules.Check.as_view()),
    path("rule-trials/", rules.Try.as_view()),
    path("stations/<str:code>/coverage/", inputs.StationCoverage.as_view()),
    path("stations/<str:code>/suspect-inputs/", inputs.SuspectInputs.as_view()),
]
