from links.ingest import ingest_waiting, notice_rules_running
from links.s99.silence import watch_for_silence
from runtime.tasks import every


@every(0.5, queue="ingest")
def ingest() -> None:
    ingest_waiting()


@every(2)
def watch() -> None:
    watch_for_silence()
    notice_rules_running()
