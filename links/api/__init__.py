from django.urls import path

from links.api import commands, links, networks

urlpatterns = [
    path("links/", links.LinkList.as_view()),
    path("links/<int:id>/", links.LinkDetail.as_view()),
    path("networks/", networks.NetworkList.as_view()),
    path("networks/<str:name>/", networks.NetworkDetail.as_view()),
    path("loggers/", networks.LoggerList.as_view()),
    path("gaps/", networks.GapList.as_view()),
    path("commands/", commands.CommandList.as_view()),
    path("commands/<int:id>/", commands.CommandDetail.as_view()),
]
