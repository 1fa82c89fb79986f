"""Choosing a language, and handing its phrases to scripts. Both are needed on the login page."""

from django.conf import settings
from django.contrib.auth.decorators import login_not_required
from django.http import Http404, HttpRequest, HttpResponseBase
from django.utils import translation
from django.views import i18n
from django.views.decorators.cache import cache_control

choose = login_not_required(i18n.set_language)


@login_not_required
@cache_control(max_age=3600)
def phrases(request: HttpRequest, language: str) -> HttpResponseBase:
    if language not in dict(settings.LANGUAGES):
        raise Http404
    with translation.override(language):
        return i18n.JavaScriptCatalog.as_view(packages=["screens"])(request)
