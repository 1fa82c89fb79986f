from django.urls import path
from django.utils.translation import gettext_lazy as _

from links.pages import commands, links, loggers, network, telegrams
from runtime.menu import Entry

_LOGGER = "network/<path:network>/loggers/<int:id>/"

app_name = "links"
urlpatterns = [
    path("network/", network.overview, name="network"),
    path("network/<path:network>/settings/", network.settings, name="settings"),
    path(_LOGGER, loggers.detail, name="logger"),
    path(f"{_LOGGER}send/", commands.send, name="send"),
    path(f"{_LOGGER}rules/new/", loggers.new_output_rule, name="new_output_rule"),
    path(f"{_LOGGER}rules/<int:rule>/remove/", loggers.drop_output_rule, name="drop_output_rule"),
    path("network/<path:network>/send/", commands.send, name="send_to_all"),
    path("commands/", commands.recent, name="commands"),
    path("links/new/", links.edit, name="new_link"),
    path("links/<int:pk>/", links.edit, name="link"),
    path("links/<int:pk>/remove/", links.remove, name="remove_link"),
    path("links/<int:pk>/telegrams/", telegrams.viewer, name="telegrams"),
    path("captures/<int:pk>/", telegrams.download, name="capture"),
    path("captures/<int:pk>/crc/", telegrams.find_crc, name="find_crc"),
]

MENU = [
    Entry(_("Network"), "links:network", order=40),
    Entry(_("Commands"), "links:commands", order=42),
]
