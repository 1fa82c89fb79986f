from django.apps import AppConfig


class LinksConfig(AppConfig):
    name = "links"

    def ready(self) -> None:
        from links.registry import register
        from links.s99.protocol import S99

        register(S99)
