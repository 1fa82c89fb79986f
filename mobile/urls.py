from django.urls import path
from django.utils.translation import gettext_lazy as _

from mobile import views
from runtime.menu import Entry

app_name = "mobile"
urlpatterns = [
    path("app/", views.app, name="app"),
    path("app/manifest.webmanifest", views.manifest, name="manifest"),
    path("app/worker.js", views.service_worker),
]

MENU = [Entry(_("Phone app"), "mobile:app", order=105)]
