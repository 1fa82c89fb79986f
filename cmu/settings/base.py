"""Django itself: apps, middleware, pages, and the site's address."""

import os
from pathlib import Path
from urllib.parse import urlsplit
from zoneinfo import ZoneInfo

import django_stubs_ext

from cmu.packages import APPS, require_own_packages
from cmu.settings.access import ACCESS_MIDDLEWARE
from cmu.settings.screens import PAGE_CONTEXT
from cmu.settings.secret import site_secret

django_stubs_ext.monkeypatch()  # lets Django's classes take type parameters at run time

_PACKAGE = Path(__file__).resolve().parent.parent
_ASSETS = _PACKAGE if (_PACKAGE / "templates").is_dir() else _PACKAGE.parent

DATA_DIR = Path(os.environ.get("CMU_DATA_DIR") or Path.home() / ".cmu").resolve()
SECRET_KEY = os.environ.get("CMU_SECRET_KEY") or site_secret(DATA_DIR)
DEBUG = False
OFFERS_FIRST_START = False
"""`serve` sets it, unless a proxy stands in front."""

SITE_URL = os.environ.get("CMU_URL", "").rstrip("/")
_site = urlsplit(SITE_URL)
_names = [_site.hostname or "", *os.environ.get("CMU_ALLOWED_HOSTS", "").split(",")]
ALLOWED_HOSTS = ["localhost", "127.0.0.1", "[::1]", *(n.strip() for n in _names if n.strip())]
if _site.scheme == "https":
    CSRF_TRUSTED_ORIGINS = [f"https://{_site.netloc}"]
    SECURE_PROXY_SSL_HEADER = ("HTTP_X_FORWARDED_PROTO", "https")
    SECURE_SSL_REDIRECT = SESSION_COOKIE_SECURE = CSRF_COOKIE_SECURE = True
    SECURE_REDIRECT_EXEMPT = ["^healthz$", "^readyz$"]
    SECURE_HSTS_SECONDS = 365 * 24 * 3600
    SECURE_HSTS_INCLUDE_SUBDOMAINS = SECURE_HSTS_PRELOAD = True

require_own_packages()
CMU_APPS = list(APPS)
INSTALLED_APPS = [
    *CMU_APPS,
    "django.contrib.auth",
    "django.contrib.contenttypes",
    "django.contrib.humanize",
    "django.contrib.messages",
    "django.contrib.sessions",
    "django.contrib.staticfiles",
    "rest_framework",
    "drf_spectacular",
    "drf_spectacular_sidecar",
]
MIDDLEWARE = [
    "django.middleware.security.SecurityMiddleware",
    "runtime.middleware.content_security_policy",
    "runtime.middleware.StaticFiles",
    "django.contrib.sessions.middleware.SessionMiddleware",
    "django.middleware.locale.LocaleMiddleware",
    "django.middleware.common.CommonMiddleware",
    "django.middleware.csrf.CsrfViewMiddleware",
    "django.contrib.auth.middleware.AuthenticationMiddleware",
    "django.contrib.messages.middleware.MessageMiddleware",
    "cmu.first_start.lead_to_first_start",
    *ACCESS_MIDDLEWARE,
    "django.middleware.clickjacking.XFrameOptionsMiddleware",
]
ROOT_URLCONF = "cmu.urls"
TEMPLATES = [
    {
        "BACKEND": "django.template.backends.django.DjangoTemplates",
        "DIRS": [_ASSETS / "templates"],
        "APP_DIRS": True,
        "OPTIONS": {
            "context_processors": [
                "django.template.context_processors.request",
                "django.contrib.auth.context_processors.auth",
                "django.contrib.messages.context_processors.messages",
                *PAGE_CONTEXT,
            ]
        },
    }
]
STATIC_URL = "/static/"
STATICFILES_DIRS = [_ASSETS / "static"]
WHITENOISE_USE_FINDERS = True  # served from the package, with no collectstatic step

DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"
TIME_ZONE = os.environ.get("CMU_TIMEZONE", "Asia/Kolkata")
try:
    ZoneInfo(TIME_ZONE)
except (KeyError, ValueError, OSError):
    raise SystemExit(f"CMU_TIMEZONE must be like Asia/Kolkata, not {TIME_ZONE!r}") from None

MAX_REQUEST_BYTES = 256 * 1024 * 1024
DATA_UPLOAD_MAX_MEMORY_SIZE = 8 * 1024 * 1024

LOGGING = {
    "version": 1,
    "disable_existing_loggers": False,
    "formatters": {
        "text": {"format": "%(asctime)s %(levelname)s %(name)s: %(message)s"},
        "json": {"()": "runtime.logs.JsonLines"},
    },
    "handlers": {
        "console": {
            "class": "logging.StreamHandler",
            "formatter": "json" if os.environ.get("CMU_LOG_FORMAT") == "json" else "text",
        }
    },
    "root": {"handlers": ["console"], "level": os.environ.get("CMU_LOG_LEVEL", "WARNING").upper()},
    "loggers": {"django": {"handlers": [], "level": "ERROR"}},
}
