from django.urls import path

from links.api import captures, commands, links, networks, outputs

_RULES = "networks/<str:name>/loggers/<int:id>/rules/"

urlpatterns = [
    path("links/", links.LinkList.as_view()),
    path("links/<int:id>/", links.LinkDetail.as_view()),
    path("links/<int:id>/captures/", captures.CaptureList.as_view()),
    path("links/<int:id>/captures/recent/", captures.RecentBytes.as_view()),
    path("links/<int:id>/captures/stop/", captures.CaptureStop.as_view()),
    path("captures/<int:id>/telegrams/", captures.CaptureTelegrams.as_view()),
    path("captures/<int:id>/file/", captures.CaptureFile.as_view()),
    path("captures/<int:id>/crc/", captures.CaptureCrc.as_view()),
    path("networks/", networks.NetworkList.as_view()),
    path("networks/<str:name>/", networks.NetworkDetail.as_view()),
    path(_RULES, outputs.OutputRuleList.as_view()),
    path(f"{_RULES}<int:rule>/", outputs.OutputRuleDetail.as_view()),
    path("loggers/", networks.LoggerList.as_view()),
    path("gaps/", networks.GapList.as_view()),
    path("commands/", commands.CommandList.as_view()),
    path("commands/<int:id>/", commands.CommandDetail.as_view()),
]
