"""What the rule routes take and give."""

from typing import Any

from rest_framework import serializers

from alarms.api.inputs import CoverageSerializer, PeriodSerializer
from alarms.authoring import DISPLACED
from alarms.rulebook import MAX_CHARACTERS

_EVERY_STATION = "Leave it out for the rules of every station."


class ScopeQuery(serializers.Serializer[None]):
    station = serializers.CharField(required=False, help_text=_EVERY_STATION)


class _WithSource(serializers.Serializer[None]):
    """`source` cannot be declared plainly: DRF's fields have an attribute of that name."""

    def get_fields(self) -> dict[str, Any]:
        source = serializers.CharField(
            max_length=MAX_CHARACTERS, trim_whitespace=False, allow_blank=True
        )
        return super().get_fields() | {"source": source}


class DraftSerializer(_WithSource):
    station = serializers.CharField(required=False, allow_null=True, help_text=_EVERY_STATION)


class SavingSerializer(DraftSerializer):
    note = serializers.CharField(required=False, allow_blank=True, max_length=200)
    since = serializers.CharField(
        required=False, allow_blank=True, help_text="Judge the past again from this ISO 8601 time."
    )
    replaces = serializers.IntegerField(
        required=False, help_text="Refuse unless this version, or with 0 none, is in force."
    )


class TrialRequestSerializer(_WithSource):
    station = serializers.CharField()
    since = serializers.CharField(
        required=False, allow_blank=True, help_text="ISO 8601; by default a day before `until`."
    )
    until = serializers.CharField(
        required=False, allow_blank=True, help_text="ISO 8601; by default the newest event."
    )


class RuleSerializer(_WithSource):
    name = serializers.CharField()
    title = serializers.CharField(required=False)
    category = serializers.CharField(required=False)
    b7 = serializers.CharField(required=False, allow_blank=True)
    basis = serializers.CharField(required=False, allow_blank=True)
    for_each = serializers.CharField(required=False)
    settings = serializers.DictField(child=serializers.CharField(), required=False)
    enabled = serializers.BooleanField(required=False)
    builtin = serializers.BooleanField(required=False)
    replaces_builtin = serializers.BooleanField(required=False)
    station = serializers.CharField(required=False, allow_null=True)
    version = serializers.CharField(required=False)

    def get_fields(self) -> dict[str, Any]:
        return super().get_fields() | {"class": serializers.CharField(required=False)}


class RuleVersionSerializer(_WithSource):
    version = serializers.IntegerField()
    station = serializers.CharField(allow_null=True)
    holds_from = serializers.DateTimeField()
    saved_at = serializers.DateTimeField()
    saved_by = serializers.CharField()
    note = serializers.CharField(allow_blank=True)


class RuleDetailSerializer(RuleSerializer):
    """A retired rule has only `name`, an empty `source` and `versions`."""

    versions = RuleVersionSerializer(many=True)


class RuleErrorSerializer(serializers.Serializer[None]):
    line = serializers.IntegerField()
    column = serializers.IntegerField()
    message = serializers.CharField()


class CheckSerializer(serializers.Serializer[None]):
    displaces = serializers.ChoiceField(
        DISPLACED, allow_null=True, help_text="The rule of that name that saving would replace."
    )
    error = RuleErrorSerializer(allow_null=True)
    name = serializers.CharField(allow_null=True)
    coverage = CoverageSerializer(allow_null=True)


class TrialAlarmSerializer(serializers.Serializer[None]):
    change = serializers.ChoiceField(["added", "removed", "changed", "same"])
    alarm = serializers.CharField()
    gear = serializers.CharField()
    begins = serializers.DateTimeField()
    ends = serializers.DateTimeField(allow_null=True)
    category = serializers.CharField()
    title = serializers.CharField()
    text = serializers.CharField()
    story = serializers.ListField(child=serializers.CharField())
    incident = serializers.CharField(help_text="The same for alarms that would ring as one.")
    rule_version = serializers.CharField(allow_blank=True)
    inputs = serializers.ListField(child=serializers.CharField())

    def get_fields(self) -> dict[str, Any]:
        return super().get_fields() | {"class": serializers.CharField()}


class TrialSerializer(PeriodSerializer):
    raised = serializers.IntegerField()
    raised_today = serializers.IntegerField()
    added = serializers.IntegerField()
    removed = serializers.IntegerField()
    changed = serializers.IntegerField()
    same = serializers.IntegerField()
    alarms = TrialAlarmSerializer(many=True, help_text="The first 500, differences first.")
