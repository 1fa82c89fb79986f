from django.apps import AppConfig


class ApiConfig(AppConfig):
    name = "api"

    def ready(self) -> None:
        from alarms.signals import alarms_changed
        from api.journal import note_changes

        alarms_changed.connect(note_changes)
