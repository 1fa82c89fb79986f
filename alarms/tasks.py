from alarms import life
from runtime.tasks import every


@every(5, queue="watch")
def review_muting() -> None:
    life.review_muting()
