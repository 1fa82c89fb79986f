from django.urls import include, path
from django.utils.translation import gettext_lazy as _

from equipment import views
from equipment.kinds import KINDS
from runtime.menu import Entry

app_name = "equipment"

_one = [
    path("", views.live, name="live"),
    path("inputs/", views.inputs, name="inputs"),
    path("input/", views.one_input, name="input"),
    path("history/", views.past, name="history"),
    path("sheets/", views.sheets, name="sheets"),
    *(page for kind in KINDS.values() for page in kind.pages),
]
urlpatterns = [
    path("equipment/", views.index, name="index"),
    path("equipment/<int:pk>/", include(_one)),
]

MENU = [Entry(_("Equipment"), "equipment:index", order=48)]
