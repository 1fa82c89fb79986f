"""The app's shell. It is public and holds no data: all of that comes through the API."""

import json
from pathlib import Path

from django.contrib.auth.decorators import login_not_required
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import render
from django.templatetags.static import static
from django.urls import reverse
from django.utils.translation import get_language
from django.utils.translation import gettext as _

_OWN_FILES = Path(__file__).parent / "static"
_SHARED_FILES = (
    "css/tokens.css", "css/base.css", "css/components.css", "js/theme.js", "js/cmu.js",
    "js/limits.js", "img/cmu.svg",
)  # fmt: skip


@login_not_required
def app(request: HttpRequest) -> HttpResponse:
    return render(request, "mobile/app.html")


@login_not_required
def manifest(request: HttpRequest) -> JsonResponse:
    icons = [
        {"src": static(f"mobile/icon-{size}.png"), "sizes": f"{size}x{size}", "purpose": purpose}
        for size in (192, 512)
        for purpose in ("any", "maskable")
    ]
    content = {
        "name": _("CMU alarms"),
        "short_name": "CMU",
        "start_url": reverse("mobile:app"),
        "scope": reverse("mobile:app"),
        "display": "standalone",
        "background_color": "#18222d",
        "theme_color": "#18222d",
        "icons": icons,
    }
    return JsonResponse(content, content_type="application/manifest+json")


@login_not_required
def service_worker(request: HttpRequest) -> HttpResponse:
    """Served from the app's own folder, since a worker controls only the folder it came from."""
    own = sorted(file.relative_to(_OWN_FILES).as_posix() for file in _OWN_FILES.glob("mobile/*"))
    shell = [
        reverse("mobile:app"),
        reverse("screens:phrases", args=[get_language()]),
        *map(static, (*_SHARED_FILES, *own)),
    ]
    worker = (_OWN_FILES / "mobile" / "worker.js").read_text(encoding="utf-8")
    script = f"const SHELL = {json.dumps(shell)};\n{worker}"
    return HttpResponse(script, "text/javascript", headers={"Cache-Control": "no-cache"})
