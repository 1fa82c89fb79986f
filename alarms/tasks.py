from alarms import life
from runtime.tasks import every


@every(5)
def review_muting() -> None:
    life.review_muting()
