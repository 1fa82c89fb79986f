from notify import calling, couriers, digests, outbox, stepping_in
from runtime.tasks import every


@every(1, queue="notify")
def work_outbox() -> None:
    couriers.start_couriers()  # first, so that a login code waits for nothing below
    while calling.answer_notices() | digests.release_digests() | stepping_in.answer_overdue():
        couriers.start_couriers()


@every(3600, queue="notify")
def tidy_outbox() -> None:
    outbox.forget_old_messages()
