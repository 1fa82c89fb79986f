"""Turns the refusals of plain functions into the API's, so that views need not catch them."""

from typing import Any

from django.core.exceptions import SuspiciousOperation, ValidationError
from rest_framework import exceptions
from rest_framework.response import Response
from rest_framework.serializers import as_serializer_error
from rest_framework.views import exception_handler

from accounts.errors import said
from accounts.rations import TooManyAttemptsError


def explain_refusal(error: Exception, context: dict[str, Any]) -> Response | None:
    if isinstance(error, ValidationError):
        error = exceptions.ValidationError(as_serializer_error(error))
    elif isinstance(error, TooManyAttemptsError):
        error = exceptions.Throttled(error.wait_seconds)
    elif isinstance(error, SuspiciousOperation):  # too many fields, or too large a form
        error = exceptions.ParseError(str(error))
    response = exception_handler(error, context)
    if response is not None and isinstance(response.data, list):
        response.data = {"non_field_errors": response.data}  # a refusal is always an object
    if response is not None:
        response.data = _in_readers_language(response.data)
    return response


def _in_readers_language(detail: Any) -> Any:
    if isinstance(detail, dict):
        return {field: _in_readers_language(inner) for field, inner in detail.items()}
    if isinstance(detail, list):
        return [_in_readers_language(inner) for inner in detail]
    if isinstance(detail, exceptions.ErrorDetail):
        return exceptions.ErrorDetail(said(detail), detail.code)
    return detail
