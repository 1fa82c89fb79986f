"""Every app's pages under `/`, and its REST routes under `/api/v1/`."""

from django.urls import include, path
from django.utils.translation import gettext_lazy as _

from cmu import first_start
from runtime.discovery import app_modules
from runtime.menu import Entry

urlpatterns = [
    path("first-start/", first_start.first_start, name="first-start"),
    path("getting-started/", first_start.getting_started, name="getting-started"),
    *(path("api/v1/", include(module)) for module in app_modules("api")),
    *(path("", include(module)) for module in app_modules("urls") if module.__name__ != __name__),
]

MENU = [Entry(_("Getting started"), "getting-started", role="administrator", order=79)]
