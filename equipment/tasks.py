from equipment.hbd.commands import expire_commands
from equipment.watch import trim_journals, watch_equipment
from runtime.tasks import every


@every(2, queue="watch")
def watch() -> None:
    watch_equipment()
    expire_commands()


@every(3600)
def trim() -> None:
    trim_journals()
