from django.apps import AppConfig
from django.conf import settings

from runtime import clock


class OperationsConfig(AppConfig):
    name = "operations"

    def ready(self) -> None:
        clock.STEADY.share_through(settings.DATA_DIR / "clock-step.json")
