"""`/api/v1/reports/`"""

from typing import Any

from django.core.exceptions import ValidationError
from django.http import Http404, HttpResponse
from django.urls import path, reverse
from django.utils.http import content_disposition_header
from django.utils.translation import gettext as _
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from accounts.models import Person
from reports import ordering
from reports.kinds import KINDS
from reports.models import Order, Printout, Subscription
from reports.ordering import ReportQuery
from reports.output.formats import FILES, FORMATS
from reports.output.report import ReportError
from reports.printing import file_name, render
from reports.subscriptions import access_reader, set_subscribed
from runtime.paging import PageQuery, page_of, page_response, read_query, take_page

_KIND = OpenApiParameter("kind", str, OpenApiParameter.PATH, enum=list(KINDS))
_A_FILE = {
    (200, form.media_type.partition(";")[0]): OpenApiTypes.OBJECT
    if name == "json"
    else OpenApiTypes.BINARY
    for name, form in FILES.items()
}


class ReportSerializer(serializers.Serializer[None]):
    id = serializers.IntegerField()
    kind = serializers.CharField()
    format = serializers.CharField()
    stations = serializers.ListField(child=serializers.CharField())
    day = serializers.DateField(allow_null=True, help_text="Set on a scheduled daily report.")
    state = serializers.CharField(help_text="waiting, running, done or failed.")
    progress = serializers.FloatField(help_text="From 0 to 1.")
    error = serializers.CharField(allow_blank=True)
    file = serializers.CharField(allow_null=True, help_text="Where to fetch it, once done.")


class ReportList(APIView):
    @extend_schema(
        operation_id="reports_list", parameters=[PageQuery], responses=page_of(ReportSerializer)
    )
    def get(self, request: Request) -> Response:
        """Your reports and the scheduled ones, newest first."""
        query = read_query(request, PageQuery)
        page, following = take_page(ordering.orders_for(request.user), query, "id", descending=True)
        readable = filter(ordering.may_read(request.user), page)
        return page_response(request, [_describe(order) for order in readable], following)


class ReportOfKind(APIView):
    @extend_schema(operation_id="reports_make", parameters=[_KIND, ReportQuery], responses=_A_FILE)
    def get(self, request: Request, kind: str) -> HttpResponse:
        """A short report, at once: up to 100 station-days, or one station's watch list."""
        order = ordering.draft_order(request.user, kind, read_query(request, ReportQuery))
        if order.long:
            raise ValidationError(
                _("This report is long. Order it with POST, and fetch it when done.")
            )
        try:
            return as_file(order, render(order))
        except ReportError as error:
            raise ValidationError(str(error)) from None

    @extend_schema(
        operation_id="reports_order",
        parameters=[_KIND],
        request=ReportQuery,
        responses={202: ReportSerializer},
    )
    def post(self, request: Request, kind: str) -> Response:
        """Order a report of any length, to be made in the background."""
        query = ReportQuery(data=request.data)
        query.is_valid(raise_exception=True)
        order = ordering.draft_order(request.user, kind, query.validated_data)
        return Response(_describe(ordering.place(order)), 202)


class ReportDetail(APIView):
    @extend_schema(responses=ReportSerializer)
    def get(self, request: Request, id: int) -> Response:
        return Response(_describe(ordering.access_order(request.user, id)))


class ReportFile(APIView):
    @extend_schema(responses=_A_FILE)
    def get(self, request: Request, id: int) -> HttpResponse:
        order = ordering.access_order(request.user, id)
        if order.state != Order.State.DONE:
            raise Http404(_("The report is not ready."))
        return as_file(order, bytes(Printout.objects.get(order=order).content))


class ReaderQuery(serializers.Serializer[None]):
    person = serializers.CharField(required=False, help_text="A username; by default your own.")


class DailySubscriptionSerializer(serializers.Serializer[None]):
    person = serializers.CharField()
    subscribed = serializers.BooleanField()


class DailySubscription(APIView):
    @extend_schema(parameters=[ReaderQuery], responses=DailySubscriptionSerializer)
    def get(self, request: Request) -> Response:
        person = _reader(request)
        subscribed = Subscription.objects.filter(person=person).exists()
        return Response({"person": person.username, "subscribed": subscribed})

    @extend_schema(parameters=[ReaderQuery], request=None, responses={204: None})
    def put(self, request: Request) -> Response:
        """Have the daily report mailed. An administrator of all stations may name anyone."""
        set_subscribed(_reader(request), True, request.user)
        return Response(status=204)

    @extend_schema(parameters=[ReaderQuery], responses={204: None})
    def delete(self, request: Request) -> Response:
        set_subscribed(_reader(request), False, request.user)
        return Response(status=204)


def _reader(request: Request) -> Person:
    return access_reader(request.user, read_query(request, ReaderQuery).get("person"))


def as_file(order: Order, content: bytes) -> HttpResponse:
    disposition = content_disposition_header(order.format != "json", file_name(order)) or ""
    media_type = FORMATS[order.format].media_type
    return HttpResponse(content, media_type, headers={"Content-Disposition": disposition})


def _describe(order: Order) -> dict[str, Any]:
    done = order.state == Order.State.DONE
    keys = ("id", "kind", "format", "stations", "day", "state", "progress", "error")
    file = reverse("api-report-file", args=[order.pk]) if done else None
    return {key: getattr(order, key) for key in keys} | {"file": file}


urlpatterns = [
    path("reports/", ReportList.as_view(), name="api-reports"),
    path("reports/jobs/<int:id>/", ReportDetail.as_view(), name="api-report"),
    path("reports/jobs/<int:id>/file/", ReportFile.as_view(), name="api-report-file"),
    path("reports/daily/subscription/", DailySubscription.as_view()),
    path("reports/<slug:kind>/", ReportOfKind.as_view(), name="api-report-kind"),
]
