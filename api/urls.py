from django.urls import path
from django.utils.translation import gettext_lazy as _

from api import reference
from runtime.menu import Entry

app_name = "api"
urlpatterns = [path("api/docs/", reference.docs, name="docs")]

MENU = [Entry(_("API reference"), "api:docs", order=115)]
