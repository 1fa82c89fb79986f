from django.urls import path
from django.utils.translation import gettext_lazy as _

from reports import pages
from runtime.menu import Entry

app_name = "reports"
urlpatterns = [
    path("reports/", pages.choose, name="index"),
    path("reports/<int:pk>/", pages.report, name="report"),
    path("reports/daily/mail/", pages.subscribe, name="subscribe"),
    path("reports/watch-list/", pages.choose, {"kind": "watch-list"}, name="watch-list"),
    path("reports/<slug:kind>/", pages.choose, name="new"),
]

MENU = [
    Entry(_("Reports"), "reports:index", order=30),
    Entry(_("Watch list"), "reports:watch-list", order=32),
]
