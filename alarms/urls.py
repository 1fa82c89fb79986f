from django.urls import path
from django.utils.translation import gettext_lazy as _

from alarms.pages import alarm, disconnections, inputs, rules
from runtime.menu import Entry

urlpatterns = [
    path("alarms/<int:pk>/", alarm.show, name="alarm"),
    path("disconnections/", disconnections.show, name="disconnections"),
    path("rules/", rules.index, name="rules"),
    path("rules/editor/", rules.editor, name="rule-editor"),
    path("rules/language/", rules.language, name="rule-language"),
    path("rules/coverage/", inputs.coverage, name="rule-coverage"),
    path("rules/inputs/", inputs.suspects, name="suspect-inputs"),
]

MENU = [
    Entry(_("Disconnections"), "disconnections", order=48),
    Entry(_("Rules"), "rules", order=64),
    Entry(_("Coverage and inputs"), "rule-coverage", order=65),
]
