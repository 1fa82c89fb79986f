"""Firebase Cloud Messaging, for native Android and iOS apps."""

import threading
from datetime import timedelta

import firebase_admin
import requests
from firebase_admin import credentials, exceptions, messaging
from google.auth.exceptions import GoogleAuthError
from requests.adapters import HTTPAdapter

from notify import conf
from notify.channels import http
from notify.channels.envelope import Envelope, Outlook, UndeliveredError
from runtime import clock

PARALLEL = 100
APP_NAME = "cmu"

_connecting = threading.Lock()


def configured() -> bool:
    return bool(conf.fcm_credentials())


def send(envelope: Envelope) -> None:
    try:
        messaging.send(_message(envelope), app=_app())
    except messaging.UnregisteredError:
        raise UndeliveredError("the app is no longer registered", Outlook.ADDRESS_DEAD) from None
    except exceptions.FirebaseError as error:
        # An invalid argument may be our own fault, so it never costs a device its address.
        if error.http_response is None:
            raise http.unreachable(error.cause) from None
        raise http.refused(error.http_response.status_code, error.http_response.headers) from None
    except GoogleAuthError:
        raise UndeliveredError("could not log in to Google") from None


def _message(envelope: Envelope) -> messaging.Message:
    content = envelope.for_push()
    apple = {
        "apns-priority": "10",
        "apns-expiration": str(clock.now() // 1000 + envelope.lifetime_seconds),
    }
    return messaging.Message(
        **{envelope.keys.get("type", "token"): envelope.address},
        notification=messaging.Notification(content.pop("title"), content.pop("body")),
        data=content,
        android=messaging.AndroidConfig(
            priority="high",
            ttl=timedelta(seconds=envelope.lifetime_seconds),
            notification=messaging.AndroidNotification(
                channel_id="alarms", sound="default", tag=envelope.tag or None
            ),
        ),
        apns=messaging.APNSConfig(
            headers=apple | ({"apns-collapse-id": envelope.tag} if envelope.tag else {}),
            payload=messaging.APNSPayload(
                messaging.Aps(sound="default", custom_data={"interruption-level": "time-sensitive"})
            ),
        ),
    )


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
        raise UndeliveredError("CMU_FCM_CREDENTIALS is not a service account's key file") from None
    app = firebase_admin.initialize_app(
        credential, {"httpTimeout": conf.timeout_seconds()}, APP_NAME
    )
    # The SDK would retry by itself and sleep through Retry-After, while SMS waits to step in.
    # It has no public switch for that; the tests notice if this private one moves.
    service = messaging._get_messaging_service(app)
    session: requests.Session = service._client.session
    for prefix in list(session.adapters):
        session.mount(prefix, HTTPAdapter(pool_maxsize=PARALLEL))
    # Searching the environment for a proxy takes longer than a request, so it is done once.
    found = session.merge_environment_settings(service._fcm_url, {}, None, None, None)
    session.proxies, session.verify, session.trust_env = found["proxies"], found["verify"], False
    return app
