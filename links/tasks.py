import links.s99.tasks  # noqa: F401 (tasks are looked for here)
from links.ingest import ingest_waiting, notice_rules_running
from runtime.tasks import every


@every(0.5, queue="ingest")
def ingest() -> None:
    ingest_waiting()


@every(2)
def watch() -> None:
    notice_rules_running()
