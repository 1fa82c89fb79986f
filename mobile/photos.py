"""A photo is drawn afresh before it is kept, so only its pixels survive: no script, no location."""

import io
import struct
from typing import IO

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _
from PIL import Image, ImageOps

LARGEST_UPLOAD = 15 * 2**20
MOST_PIXELS = 16_000_000
"""As decoded. A JPEG several times this size passes, since it can be decoded smaller."""
LONGEST_SIDE = 1600


def redraw(upload: IO[bytes]) -> bytes:
    content = upload.read(LARGEST_UPLOAD + 1)
    too_large = ValidationError({"photo": _("This photo is too large. Take a smaller one.")})
    if len(content) > LARGEST_UPLOAD:
        raise too_large
    jpeg = io.BytesIO()
    try:
        with Image.open(io.BytesIO(content), formats=["JPEG", "PNG", "WEBP"]) as image:
            image.draft("RGB", (LONGEST_SIDE, LONGEST_SIDE))
            if image.width * image.height > MOST_PIXELS:
                raise too_large
            picture = ImageOps.exif_transpose(image).convert("RGB")
        picture.thumbnail((LONGEST_SIDE, LONGEST_SIDE))
        picture.info.clear()
        picture.save(jpeg, "JPEG", quality=80)
    except Image.DecompressionBombError:
        raise too_large from None
    except (OSError, ValueError, SyntaxError, TypeError, struct.error):  # all of them Pillow's
        raise ValidationError({"photo": _("This is not a JPEG, PNG or WebP photo.")}) from None
    return jpeg.getvalue()
