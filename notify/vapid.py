"""The key by which push services know this site (RFC 8292). It follows from the site's secret."""

from base64 import urlsafe_b64encode

from cryptography.hazmat.primitives.asymmetric import ec
from cryptography.hazmat.primitives.serialization import Encoding, PublicFormat
from django.utils.crypto import salted_hmac


def private_key() -> ec.EllipticCurvePrivateKey:
    # 31 bytes, so that the number is always below the order of the curve.
    seed = salted_hmac("web-push", "vapid", algorithm="sha256").digest()[:31]
    return ec.derive_private_key(int.from_bytes(seed), ec.SECP256R1())


def public_key() -> str:
    """The `applicationServerKey` with which a browser subscribes."""
    point = private_key().public_key().public_bytes(Encoding.X962, PublicFormat.UncompressedPoint)
    return urlsafe_b64encode(point).rstrip(b"=").decode()
