"""Refusals that no view makes."""

import json
from collections.abc import Callable

from django.http import HttpRequest, HttpResponse, JsonResponse

_View = Callable[[HttpRequest], HttpResponse]


def refuse_null_characters(view: _View) -> _View:
    """PostgreSQL cannot hold or look for a NUL, and no name has one."""

    def respond(request: HttpRequest) -> HttpResponse:
        if "\0" in request.path or "%00" in request.META.get("QUERY_STRING", ""):
            return JsonResponse({"detail": "The address holds a null character."}, status=400)
        return view(request)

    return respond


def api_refuses_in_json(view: _View) -> _View:
    """Even where no route fits, or one fails: a program cannot read the site's error pages."""

    def respond(request: HttpRequest) -> HttpResponse:
        response = view(request)
        is_page = response.get("Content-Type", "").startswith("text/html")
        if is_page and response.status_code >= 400 and request.path.startswith("/api/v1/"):
            response.content = json.dumps({"detail": f"{response.reason_phrase}."})
            response["Content-Type"] = "application/json"
        return response

    return respond
