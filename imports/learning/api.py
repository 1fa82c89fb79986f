"""`/api/v1/learn/` and `/api/v1/stations/CODE/learn/`. Neither changes anything."""

from django.conf import settings
from django.core.exceptions import ValidationError
from django.urls import path
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.parsers import MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from accounts.access import access_station, require_everywhere
from accounts.roles import Role
from imports.learning.pages import LogsForm
from imports.learning.station import Learnt
from imports.learning.stored import MOST_DAYS, learn_from_events
from imports.logs.stamps import DATE_ORDERS
from runtime.paging import read_query


class LogsSerializer(serializers.Serializer[None]):
    logs = serializers.ListField(child=serializers.FileField())
    code = serializers.CharField()
    name = serializers.CharField()
    timezone = serializers.CharField(default=lambda: settings.TIME_ZONE)
    dates = serializers.ChoiceField(DATE_ORDERS, required=False)
    station = serializers.CharField(default="", help_text="What the logs call it, among several.")


class DaysQuery(serializers.Serializer[None]):
    days = serializers.IntegerField(min_value=1, max_value=MOST_DAYS, default=2)


class FactSerializer(serializers.Serializer[None]):
    noun = serializers.CharField()
    gear = serializers.CharField()
    says = serializers.CharField()
    evidence = serializers.CharField(allow_blank=True)


class LearntSerializer(serializers.Serializer[Learnt]):
    station_file = serializers.CharField(help_text="YAML, to PUT at stations/CODE/file/.")
    facts = FactSerializer(many=True)
    unseen = FactSerializer(many=True, help_text="Left out, since no train showed it.")
    disagreements = FactSerializer(many=True, help_text="With the station's present file.")
    notices = serializers.ListField(child=serializers.CharField())


class LearnFromLogs(APIView):
    parser_classes = [MultiPartParser]

    @extend_schema(request=LogsSerializer, responses=LearntSerializer)
    def post(self, request: Request) -> Response:
        """A station file found from the traffic in event logs."""
        require_everywhere(request.user, Role.ENGINEER)
        (given := LogsSerializer(data=request.data)).is_valid(raise_exception=True)
        fields = {**given.validated_data, "label": given.validated_data["station"]}
        if not (form := LogsForm(fields, request.FILES)).is_valid():
            raise ValidationError(form.errors.as_data())
        return Response(LearntSerializer(form.learn(request.user)).data)


class LearnFromEvents(APIView):
    @extend_schema(parameters=[DaysQuery], responses=LearntSerializer)
    def get(self, request: Request, code: str) -> Response:
        """The station's file as its latest events would have it, and where the two disagree."""
        station = access_station(request.user, code.upper(), Role.ENGINEER)
        learnt = learn_from_events(station, read_query(request, DaysQuery)["days"])
        return Response(LearntSerializer(learnt).data)


urlpatterns = [
    path("learn/", LearnFromLogs.as_view()),
    path("stations/<str:code>/learn/", LearnFromEvents.as_view()),
]
