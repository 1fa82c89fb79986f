from imports import batches, progress
from imports.importing import import_upload
from imports.learning.stored import audit_what_is_due
from imports.models import Batch, Chunk, Draft, Upload
from runtime import clock
from runtime.tables import TableError
from runtime.tasks import every, task

_KEPT = 7 * clock.DAY


@every(30)
def import_uploads() -> None:
    Upload.work_through(import_upload, TableError)
    unanswered = Upload.objects.filter(touched_at__lt=clock.now() - _KEPT).exclude(question={})
    if unanswered.exists():
        unanswered.update(question={}, error="Its question was not answered within a week.")
    over = Upload.objects.filter(state__in=(Upload.State.DONE, Upload.State.FAILED), question={})
    still_arriving = {"attempts": 0, "created_at__gt": clock.now() - clock.HOUR}
    spent = Chunk.objects.filter(upload__in=over.exclude(**still_arriving))
    stale = Draft.objects.filter(created_at__lt=clock.now() - _KEPT)
    for found in (spent, stale):
        if found.exists():
            found.delete()


@every(30)
def work_through_batches() -> None:
    Batch.work_through(batches.work, TableError)
    if (old := Batch.objects.filter(created_at__lt=clock.now() - _KEPT)).exists():
        old.delete()


@every(3600)
def audit_layouts() -> None:
    audit_what_is_due()


@task()
def measure_coverage() -> None:
    progress.measure_what_has_changed()
