"""`/api/v1/alarms/`"""

from typing import Any

from django.db.models import Q, QuerySet
from django.utils.timezone import get_default_timezone
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from accounts.access import User, access_station
from alarms.access import access_alarm, alarms_for
from alarms.models import POPS_UP, STANDING, Alarm
from alarms.public import describe
from alarms.words import having_words
from runtime.paging import PageQuery, page_of, page_response, read_query, read_time, take_page

_CLASSES = ["confirmed", "momentary"]
_standing, _waiting = (Alarm.objects.filter(kind).values("pk") for kind in (STANDING, POPS_UP))
_STATES = {
    "open": Q(pk__in=_standing.union(_waiting)),  # an OR would use neither's index
    "standing": STANDING,
    "unacknowledged": POPS_UP,
    "shelved": Q(shelved_until__isnull=False),
}


class AlarmQuery(PageQuery):
    station = serializers.CharField(required=False)
    alarm = serializers.CharField(required=False)
    gear = serializers.CharField(required=False)
    category = serializers.CharField(required=False)
    since = serializers.CharField(required=False, help_text="Beginning at or after; ISO 8601.")
    until = serializers.CharField(required=False, help_text="Beginning at or before; ISO 8601.")
    active = serializers.BooleanField(required=False)
    acknowledged = serializers.BooleanField(required=False)
    state = serializers.ChoiceField(
        list(_STATES),
        required=False,
        help_text="`unacknowledged` are those that pop up; `open` are those and the standing.",
    )
    verdict = serializers.ChoiceField(Alarm.Verdict.values, required=False)
    q = serializers.CharField(required=False, max_length=200, help_text="Words that must appear.")
    withdrawn = serializers.BooleanField(default=False, help_text="Give withdrawn alarms too.")

    def get_fields(self) -> dict[str, Any]:
        return super().get_fields() | {
            "class": serializers.ChoiceField(_CLASSES, required=False),
            "root": serializers.IntegerField(
                required=False, min_value=1, max_value=2**62, help_text="Its consequences."
            ),
        }


class RuleOnGearSerializer(serializers.Serializer[None]):
    alarm = serializers.CharField()
    gear = serializers.CharField()


class DoubtSerializer(serializers.Serializer[None]):
    suspected = serializers.CharField(help_text="dead, stuck, inverted, swapped or lagging.")
    other = serializers.CharField(allow_null=True, help_text="The other input, or logger.")
    lag_ms = serializers.IntegerField(allow_null=True)
    unwatched = RuleOnGearSerializer(many=True, help_text="What cannot be relied on meanwhile.")


class AlarmSerializer(serializers.Serializer[None]):
    id = serializers.IntegerField()
    station = serializers.CharField(allow_null=True)
    alarm = serializers.CharField()
    gear = serializers.CharField()
    category = serializers.CharField()
    title = serializers.CharField(allow_blank=True)
    text = serializers.CharField(help_text="With `title` and `story`, it follows Accept-Language.")
    story = serializers.ListField(child=serializers.CharField(), help_text="A few plain lines.")
    doubt = DoubtSerializer(allow_null=True, help_text="Of `input-doubted` only.")
    rule_version = serializers.CharField(allow_blank=True)
    inputs = serializers.ListField(child=serializers.CharField())
    begins = serializers.DateTimeField()
    ends = serializers.DateTimeField(allow_null=True)
    raised_at = serializers.DateTimeField()
    late = serializers.BooleanField()
    imported = serializers.BooleanField()
    withdrawn_at = serializers.DateTimeField(allow_null=True)
    acknowledged_at = serializers.DateTimeField(allow_null=True)
    acknowledged_by = serializers.CharField(allow_null=True)
    rings = serializers.BooleanField(help_text="Whether it pops up and notifies.")
    muted = serializers.ChoiceField(Alarm.Muted.values, allow_null=True)
    shelved_until = serializers.DateTimeField(allow_null=True)
    verdict = serializers.ChoiceField(Alarm.Verdict.values, allow_null=True)
    authority = serializers.CharField(allow_blank=True, help_text="Its number, if authorised.")
    cause = serializers.CharField(allow_blank=True)
    incident = serializers.IntegerField(help_text="`root`, or with none its own `id`.")

    def get_fields(self) -> dict[str, Any]:
        return super().get_fields() | {
            "class": serializers.ChoiceField(_CLASSES),
            "root": serializers.IntegerField(
                allow_null=True, help_text="The alarm that caused it."
            ),
        }


class AlarmList(APIView):
    @extend_schema(
        operation_id="alarms_list", parameters=[AlarmQuery], responses=page_of(AlarmSerializer)
    )
    def get(self, request: Request) -> Response:
        """Alarms of both classes, newest first."""
        query = read_query(request, AlarmQuery)
        alarms, following = take_page(
            matching(request.user, query), query, "begins", descending=True
        )
        return page_response(request, [describe(alarm) for alarm in alarms], following)


class AlarmDetail(APIView):
    @extend_schema(responses=AlarmSerializer)
    def get(self, request: Request, pk: int) -> Response:
        return Response(describe(access_alarm(request.user, pk)))


def matching(user: User, query: dict[str, Any]) -> QuerySet[Alarm]:
    station = access_station(user, query["station"].upper()) if "station" in query else None
    zone = station.zone if station else get_default_timezone()
    wanted = {
        "station": station,
        "rule": query.get("alarm"),
        "gear": query.get("gear"),
        "category": query.get("category"),
        "root": query.get("root"),
        "verdict": query.get("verdict"),
        "confirmed": query["class"] == "confirmed" if "class" in query else None,
        "begins__gte": read_time(query, "since", zone),
        "begins__lte": read_time(query, "until", zone),
        "ends__isnull": query.get("active"),
        "acknowledged_at__isnull": not query["acknowledged"] if "acknowledged" in query else None,
        "withdrawn_at__isnull": None if query["withdrawn"] else True,
    }
    found = alarms_for(user).filter(**{k: v for k, v in wanted.items() if v is not None})
    found = having_words(found, query.get("q", "").split()[:10])
    return found.filter(_STATES[query["state"]]) if "state" in query else found
