from typing import Any

from django.utils.timezone import get_default_timezone
from rest_framework import serializers

from runtime import clock


class Moment(serializers.DateTimeField):
    """A time in ms since the epoch, given in the CMU's zone."""

    def __init__(self, **options: Any) -> None:
        super().__init__(**{"read_only": True, **options})

    def to_representation(self, value: Any) -> str:
        return clock.to_iso(value, get_default_timezone())
