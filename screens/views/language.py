"""Choosing a language, and handing its phrases to scripts. Both are needed on the login page."""

from django.conf import settings
from django.contrib.auth.decorators import login_not_required
from django.http import Http404, HttpRequest, HttpResponseBase
from django.utils import translation
from django.views import i18n
from django.views.decorators.cache import cache_control

from accounts.languages import choose_language
from accounts.models import Person


@login_not_required
def choose(request: HttpRequest) -> HttpResponseBase:
    language = request.POST.get("language", "")
    if isinstance(request.user, Person) and language in dict(settings.LANGUAGES):
        choose_language(request.user, language)
    return i18n.set_language(request)


@login_not_required
@cache_control(max_age=3600)
def phrases(request: HttpRequest, language: str) -> HttpResponseBase:
    if language not in dict(settings.LANGUAGES):
        raise Http404
    with translation.override(language):
        return i18n.JavaScriptCatalog.as_view(packages=["screens"])(request)
