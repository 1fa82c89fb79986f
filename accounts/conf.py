"""Settings that a site may change through the environment."""

import os

COUNTRY_CODE = os.environ.get("CMU_COUNTRY_CODE", "91").lstrip("+")
SOCKETS_PER_USER = int(os.environ.get("CMU_SOCKETS_PER_USER", "200"))
