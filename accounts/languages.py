"""Each person's language: that of their pages, and of every message sent to them."""

from collections.abc import Callable

from django.conf import settings
from django.http import HttpRequest, HttpResponse
from django.utils import translation
from django.utils.translation import gettext as _

from accounts.models import Person

_View = Callable[[HttpRequest], HttpResponse]


def language_named(text: str) -> str:
    """The code of a language that is given by code, or by its name in English or in itself."""
    for code, _name in settings.LANGUAGES:
        known = translation.get_language_info(code)
        names = (code, known["name"], known["name_local"], dict(settings.LANGUAGES)[code])
        if text.strip().casefold() in (name.casefold() for name in names):
            return code
    codes = ", ".join(dict(settings.LANGUAGES))
    raise ValueError(_("the language must be one of %(codes)s") % {"codes": codes})


def choose_language(person: Person, language: str) -> None:
    person.language = language
    person.save(update_fields=["language"])


def pages_follow_the_person(view: _View) -> _View:
    """The cookie is kept in step, as a page's sockets and calls to the API go by that.

    Any other caller of the API gets the language of its `Accept-Language`.
    """

    def respond(request: HttpRequest) -> HttpResponse:
        if request.path.startswith("/api/") or not getattr(request.user, "language", ""):
            return view(request)
        person = request.user
        assert isinstance(person, Person)
        translation.activate(person.language)
        request.LANGUAGE_CODE = person.language
        response = view(request)
        if request.COOKIES.get(settings.LANGUAGE_COOKIE_NAME) != person.language:
            response.set_cookie(
                settings.LANGUAGE_COOKIE_NAME,
                person.language,
                max_age=settings.LANGUAGE_COOKIE_AGE,
                samesite="Lax",
            )
        return response

    return respond
