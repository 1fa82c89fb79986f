from django.urls import path
from django.utils.translation import gettext_lazy as _

from operations import pages, probes
from runtime.menu import Entry

urlpatterns = [
    path("healthz", probes.alive),
    path("readyz", probes.ready),
    path("metrics", probes.Metrics.as_view()),
    path("system/", pages.system, name="system"),
    path("bundles/", pages.bundles, name="bundles"),
]

MENU = [
    Entry(_("Incident bundle"), "bundles", role="engineer", order=38),
    Entry(_("System"), "system", role="administrator", order=95),
]
