from django.apps import AppConfig


class AlarmsConfig(AppConfig):
    name = "alarms"

    def ready(self) -> None:
        from alarms.catalogue import builtin_rulebook
        from alarms.tuning import tuning_problems
        from stations.station_file import register_check

        register_check(lambda plan: tuning_problems(plan, builtin_rulebook()) if plan.rules else ())
