from imports.importing import import_upload
from imports.models import Chunk, Draft, Upload
from runtime import clock
from runtime.tables import TableError
from runtime.tasks import every

_DRAFTS_KEPT = 7 * clock.DAY


@every(30)
def import_uploads() -> None:
    Upload.work_through(import_upload, TableError)
    over = Upload.objects.filter(state__in=(Upload.State.DONE, Upload.State.FAILED))
    still_arriving = {"attempts": 0, "created_at__gt": clock.now() - clock.HOUR}
    spent = Chunk.objects.filter(upload__in=over.exclude(**still_arriving))
    stale = Draft.objects.filter(created_at__lt=clock.now() - _DRAFTS_KEPT)
    for found in (spent, stale):
        if found.exists():
            found.delete()
