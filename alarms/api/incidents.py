"""`/api/v1/incidents/`"""

from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from alarms.api.listing import AlarmQuery, AlarmSerializer, matching
from alarms.by_incident import MOST_LISTED, Incident, incidents_led_by, leads_of
from alarms.public import describe
from runtime.paging import page_of, page_response, read_query, take_page


class IncidentSerializer(serializers.Serializer[None]):
    id = serializers.IntegerField(help_text="That of its lead.")
    lead = AlarmSerializer(help_text="The cause, or the first showing of the fault.")
    consequences = AlarmSerializer(
        many=True, help_text=f"Up to {MOST_LISTED}. `alarms/?root=ID` gives them all."
    )
    alarms = serializers.IntegerField(help_text="How many it has, with its lead.")
    standing = serializers.IntegerField(help_text="How many of them stand.")
    unacknowledged = serializers.IntegerField(help_text="How many of them pop up.")


class IncidentList(APIView):
    @extend_schema(
        operation_id="incidents_list",
        parameters=[AlarmQuery],
        responses=page_of(IncidentSerializer),
    )
    def get(self, request: Request) -> Response:
        """Incidents that have an alarm which the filters choose, newest first."""
        query = read_query(request, AlarmQuery)
        leads = leads_of(matching(request.user, query), few="state" in query)
        page, following = take_page(
            leads.select_related("station", "acknowledged_by"), query, "begins", descending=True
        )
        return page_response(request, [_describe(one) for one in incidents_led_by(page)], following)


def _describe(incident: Incident) -> dict[str, Any]:
    return {
        "id": incident.lead.pk,
        "lead": describe(incident.lead),
        "consequences": [describe(alarm) for alarm in incident.consequences],
        "alarms": incident.alarms,
        "standing": incident.standing,
        "unacknowledged": incident.waiting,
    }
