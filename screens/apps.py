from django.apps import AppConfig


class ScreensConfig(AppConfig):
    name = "screens"

    def ready(self) -> None:
        from alarms.signals import alarms_changed
        from screens.feed.announce import announce_alarms, announce_events
        from stations.signals import events_stored
        from stations.station_file import register_check
        from stations.yard import check_drawing

        register_check(check_drawing)
        events_stored.connect(announce_events)
        alarms_changed.connect(announce_alarms)
