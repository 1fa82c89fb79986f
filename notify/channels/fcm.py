"""Firebase Cloud Messaging, for native Android and iOS apps."""

import threading
from datetime import timedelta
from typing import Any

import firebase_admin
import requests
from django.utils.translation import gettext_noop
from firebase_admin import credentials, exceptions, messaging
from google.auth.exceptions import GoogleAuthError
from requests.adapters import HTTPAdapter

from notify import conf
from notify.channels import http
from notify.channels.envelope import Envelope, Outlook, UndeliveredError
from notify.channels.tls import trusting
from runtime import clock

PARALLEL = 100
APP_NAME = "cmu"

_connecting = threading.Lock()


def send(envelope: Envelope) -> None:
    if not conf.fcm_credentials():
        raise UndeliveredError("", Outlook.NO_PROVIDER)
    try:
        messaging.send(_message(envelope), app=_app())
    except (messaging.UnregisteredError, messaging.SenderIdMismatchError):
        reason = gettext_noop("the app is no longer registered")
        raise UndeliveredError(reason, Outlook.ADDRESS_DEAD) from None
    except exceptions.FirebaseError as error:
        # An invalid argument may be our own fault, so it never costs a device its address.
        if error.http_response is None:
            raise http.unreachable(error.cause) from None
        refusal = http.refused(error.http_response.status_code, error.http_response.headers)
        raise refusal.saying(str(error).partition("; body:")[0]) from None
    except GoogleAuthError:
        raise UndeliveredError(gettext_noop("could not log in to Google")) from None


def _message(envelope: Envelope) -> messaging.Message:
    """For a phone that is out of reach, FCM keeps only the last notification message.

    It keeps a hundred data messages, but Android shows none of them: the app must.
    """
    content = envelope.for_push()
    title, body = content["title"], content["body"]
    as_data = bool(envelope.keys.get("data_only"))
    apple = {
        "apns-priority": "10",
        "apns-expiration": str(clock.now() // 1000 + envelope.lifetime_seconds),
    }
    android = messaging.AndroidNotification(
        channel_id="alarms", sound="default", tag=envelope.tag or None
    )
    alert = messaging.Aps(
        alert=messaging.ApsAlert(title, body=body) if as_data else None,
        sound="default",
        mutable_content=True,  # lets an extension of the app say that it has arrived
        custom_data={"interruption-level": "time-sensitive"},
    )
    return messaging.Message(
        **{envelope.keys.get("type", "token"): envelope.address},
        notification=None if as_data else messaging.Notification(title, body),
        data={key: v for key, v in content.items() if as_data or key not in ("title", "body")},
        android=messaging.AndroidConfig(
            priority="high",
            ttl=timedelta(seconds=envelope.lifetime_seconds),
            notification=None if as_data else android,
        ),
        apns=messaging.APNSConfig(
            headers=apple | ({"apns-collapse-id": envelope.tag} if envelope.tag else {}),
            payload=messaging.APNSPayload(alert),
        ),
    )


class _Adapter(HTTPAdapter):
    def build_connection_pool_key_attributes(self, *args: Any, **kwargs: Any) -> Any:
        host, tls = super().build_connection_pool_key_attributes(*args, **kwargs)
        return host, {**tls, "ssl_context": trusting()}


def _app() -> firebase_admin.App:
    with _connecting:
        try:
            return firebase_admin.get_app(APP_NAME)
        except ValueError:
            return _connect()


def _connect() -> firebase_admin.App:
    try:
        credential = credentials.Certificate(conf.fcm_credentials())
    except (OSError, ValueError):
        reason = gettext_noop("CMU_FCM_CREDENTIALS is not a service account's key file")
        raise UndeliveredError(reason) from None
    app = firebase_admin.initialize_app(
        credential, {"httpTimeout": conf.timeout_seconds()}, APP_NAME
    )
    # The SDK would retry by itself and sleep through Retry-After, while SMS waits to step in.
    # It has no public switch for that; the tests notice if this private one moves.
    service = messaging._get_messaging_service(app)
    session: requests.Session = service._client.session
    for prefix in list(session.adapters):
        session.mount(prefix, _Adapter(pool_maxsize=PARALLEL))
    # Searching the environment for a proxy takes longer than a request, so it is done once.
    found = session.merge_environment_settings(service._fcm_url, {}, None, None, None)
    session.proxies, session.verify, session.trust_env = found["proxies"], found["verify"], False
    return app
