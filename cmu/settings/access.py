"""Who may come in, how the REST API behaves, and the mail server."""

import os
from urllib.parse import unquote, urlsplit

ACCESS_MIDDLEWARE = [
    "accounts.middleware.refuse_null_characters",
    "accounts.middleware.api_refuses_in_json",
    "django.contrib.auth.middleware.LoginRequiredMiddleware",
    "accounts.languages.pages_follow_the_person",
]

AUTH_USER_MODEL = "accounts.Person"
AUTHENTICATION_BACKENDS = ["accounts.passwords.RationedPasswords"]
_VALIDATORS = "django.contrib.auth.password_validation"
AUTH_PASSWORD_VALIDATORS = [
    {"NAME": f"{_VALIDATORS}.MinimumLengthValidator", "OPTIONS": {"min_length": 10}},
    {"NAME": f"{_VALIDATORS}.UserAttributeSimilarityValidator"},
    {"NAME": f"{_VALIDATORS}.CommonPasswordValidator"},
    {"NAME": f"{_VALIDATORS}.NumericPasswordValidator"},
]
LOGIN_URL = LOGOUT_REDIRECT_URL = "accounts:login"
LOGIN_REDIRECT_URL = "/"
# For "stay logged in", which a wall display needs. Browsers keep no cookie for longer.
SESSION_COOKIE_AGE = 400 * 24 * 3600

API_REQUESTS_PER_MINUTE = int(os.environ.get("CMU_API_REQUESTS_PER_MINUTE", "6000"))

REST_FRAMEWORK = {
    "DEFAULT_AUTHENTICATION_CLASSES": [
        "accounts.authentication.TokenAuthentication",
        "accounts.authentication.BasicAuthentication",
        "rest_framework.authentication.SessionAuthentication",
    ],
    "DEFAULT_PERMISSION_CLASSES": ["rest_framework.permissions.IsAuthenticated"],
    "DEFAULT_THROTTLE_CLASSES": ["accounts.throttle.RequestsPerMinute"],
    "DEFAULT_RENDERER_CLASSES": ["rest_framework.renderers.JSONRenderer"],
    "DEFAULT_PARSER_CLASSES": [
        "accounts.parsing.BoundedJSONParser",
        "rest_framework.parsers.FormParser",
        "rest_framework.parsers.MultiPartParser",
    ],
    "DEFAULT_METADATA_CLASS": None,
    "DEFAULT_SCHEMA_CLASS": "accounts.openapi.Schema",
    "EXCEPTION_HANDLER": "accounts.refusals.explain_refusal",
    "URL_FORMAT_OVERRIDE": None,  # leaves ?format= to the routes that export files
    "TEST_REQUEST_DEFAULT_FORMAT": "json",
}

SPECTACULAR_SETTINGS = {
    "TITLE": "CMU",
    "DESCRIPTION": (
        "Stations, events and alarms of a Central Monitoring Unit for railway signalling. "
        "Send `Authorization: Token …`, or use Basic authentication."
    ),
    "VERSION": "1",
    "SCHEMA_PATH_PREFIX": "/api/v1/",
    "COMPONENT_SPLIT_REQUEST": True,
    # Choices stay where they are used: as components, those of different apps would clash by name.
    "POSTPROCESSING_HOOKS": [],
}

# smtp:// is plain, smtp+tls:// upgrades with STARTTLS, and smtps:// is TLS from the start.
_MAIL_PORTS = {"smtp": 25, "smtp+tls": 587, "smtps": 465}
_mail = urlsplit(os.environ.get("CMU_EMAIL_URL") or "smtp://")
if _mail.scheme not in _MAIL_PORTS:
    raise SystemExit("CMU_EMAIL_URL must begin with smtp://, smtp+tls:// or smtps://")
EMAIL_HOST = _mail.hostname or ""  # empty: there is no mail server
EMAIL_PORT = _mail.port or _MAIL_PORTS[_mail.scheme]
EMAIL_HOST_USER = unquote(_mail.username or "")
EMAIL_HOST_PASSWORD = unquote(_mail.password or "")
EMAIL_USE_TLS = _mail.scheme == "smtp+tls"
EMAIL_USE_SSL = _mail.scheme == "smtps"
EMAIL_TIMEOUT = 10
DEFAULT_FROM_EMAIL = os.environ.get("CMU_EMAIL_FROM", "cmu@localhost")
