"""The schema of an input's value."""

from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers


@extend_schema_field({"oneOf": [{"type": "boolean"}, {"type": "number"}], "nullable": True})
class ValueField(serializers.JSONField):
    """True for picked up, false for dropped, a number in real units, or null for unknown."""
