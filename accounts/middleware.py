"""What is refused before any view sees it."""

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
