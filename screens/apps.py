from django.apps import AppConfig

from stations.station_file import register_check
from stations.yard import check_drawing


class ScreensConfig(AppConfig):
    name = "screens"

    def ready(self) -> None:
        register_check(check_drawing)
