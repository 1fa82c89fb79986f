"""Many stations in one go: a draft from each one's papers, then a station from each draft."""

import io
import re
import zipfile
import zlib
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import PurePosixPath

from django.core.exceptions import PermissionDenied, ValidationError
from django.core.files.uploadedfile import SimpleUploadedFile, UploadedFile
from django.db import transaction
from django.utils.translation import gettext as _

from accounts.access import User, require_everywhere
from accounts.models import Person
from accounts.roles import Role
from imports import drafts, editing
from imports.conventions import kept_meanings
from imports.drafting.document import Document
from imports.drafting.headings import headed_sheets
from imports.models import Batch, Draft, Paper
from runtime.jobs import MOST_UNFINISHED
from runtime.tables import SMALL, Table, TableError, clean
from runtime.tables.limits import MB

MAX_PAPERS, MAX_BYTES = 1000, 100 * MB
_KIND_OF_PAPER = re.compile(
    r"relays?|lists?|inputs?|wiring|selection|control|routes?|tables?|rct|toc|st", re.IGNORECASE
)
_A_TABLE = re.compile(r"selection|control|route|table|rct|toc", re.IGNORECASE)
_USUAL_LOGGER = 65


def receive(user: User, files: Sequence["UploadedFile[bytes]"], head: Document) -> Batch:
    """Each file's name, or its folder's in a ZIP, begins with its station's code."""
    papers, size = [], 0
    for count, (name, content) in enumerate(paper for file in files for paper in _unpacked(file)):
        size += len(content)
        if count == MAX_PAPERS or size > MAX_BYTES:
            limits = {"most": MAX_PAPERS, "mb": MAX_BYTES // MB}
            raise ValidationError(_("Bring up to %(most)d files, of %(mb)d MB in all.") % limits)
        papers.append(Paper(name=clean(name)[-200:], content=content))
    if not size:
        raise ValidationError(_("There are no papers in this."))
    with transaction.atomic():
        batch = _begin(user, head=head)
        for paper in papers:
            paper.batch = batch
            paper.save()
    return batch


def create_stations(user: User, draft_ids: Sequence[int]) -> Batch:
    return _begin(user, drafts=list(draft_ids))


def work(batch: Batch) -> None:
    """One station's trouble is a notice, and the others go on."""
    if (person := batch.by) is None:
        raise TableError("Its sender no longer has a login.")
    stations = _by_station(batch)
    waiting = list(Draft.objects.filter(pk__in=batch.drafts, by=person).values_list("pk", "head"))
    for done, (code, papers) in enumerate(stations.items()):
        with _noting_trouble(batch, code, done / len(stations)):
            _draft(person, code, batch.head, list(Paper.objects.filter(pk__in=papers)))
    for done, (pk, head) in enumerate(waiting):
        with _noting_trouble(batch, head["code"], done / len(waiting)):
            if draft := Draft.objects.filter(pk=pk).first():
                proposal = editing.propose(person, drafts.draft_text(draft)[0], None)
                drafts.make_station(person, draft, proposal)
    batch.papers.all().delete()


@contextmanager
def _noting_trouble(batch: Batch, code: str, progress: float) -> Iterator[None]:
    batch.report(progress)
    try:
        yield
    except ValidationError as error:
        batch.notices.append(f"{code}: {' '.join(error.messages)}")
    except PermissionDenied:
        raise TableError("Its sender may no longer add stations.") from None


def _begin(user: User, **fields: object) -> Batch:
    person = require_everywhere(user, Role.ENGINEER)
    if Batch.unfinished().filter(by=person).count() >= MOST_UNFINISHED:
        raise ValidationError(_("Too many of your files are waiting. Try again shortly."))
    return Batch.objects.create(by=person, **fields)


def _unpacked(file: "UploadedFile[bytes]") -> Iterator[tuple[str, bytes]]:
    name = file.name or ""
    if not name.lower().endswith(".zip"):
        yield name, drafts.small_content(file)
        return
    try:
        with zipfile.ZipFile(io.BytesIO(file.read(MAX_BYTES))) as archive:
            for member in archive.infolist():
                path = PurePosixPath(member.filename.replace("\\", "/"))
                if not member.is_dir() and not path.name.startswith((".", "~$", "Thumbs.db")):
                    with archive.open(member) as packed:
                        yield str(path), packed.read(SMALL.size + 1)
    except (zipfile.BadZipFile, zlib.error, RuntimeError, EOFError):
        damaged = _("%(name)s is damaged, too large, or has a password.")
        raise ValidationError(damaged % {"name": name}) from None


def _words(path: str) -> list[str]:
    """Those that name the station: `XKR Kaveri Road relays.csv`, or `XKR/relays.csv`."""
    for part in (PurePosixPath(path).stem, PurePosixPath(path).parent.name):
        if words := [x for x in re.findall(r"[^\W_]+", part) if not _KIND_OF_PAPER.fullmatch(x)]:
            return words
    return ["?"]


def _by_station(batch: Batch) -> dict[str, list[int]]:
    stations = defaultdict(list)
    for pk, name in batch.papers.order_by("name").values_list("pk", "name"):
        stations[_words(name)[0].upper()].append(pk)
    return stations


def _draft(person: Person, code: str, head: Document, papers: list[Paper]) -> None:
    tables = [paper for paper in papers if _is_a_table(paper)]
    lists = [paper for paper in papers if paper not in tables]
    if not re.fullmatch(r"[A-Z0-9]{1,16}", code) or len(lists) != 1 or len(tables) > 1:
        raise ValidationError(
            "a station needs one relay list and at most one table, named with its code, but there "
            f"is {', '.join(paper.name for paper in papers)}."
        )
    name = max((" ".join(_words(paper.name)[1:]) for paper in papers), key=len)[:100] or code
    relays, *table = (SimpleUploadedFile(one.name, bytes(one.content)) for one in lists + tables)
    draft = drafts.begin_draft(
        person, {"code": code, "name": name, **head}, relays, table[0] if table else None,
        network=code.lower(), logger=_USUAL_LOGGER,
    )  # fmt: skip
    Draft.objects.filter(by=person, head__code=code, pk__lt=draft.pk).delete()


def _is_a_table(paper: Paper) -> bool:
    stem = PurePosixPath(paper.name).stem
    if "relay" in stem.lower() or _A_TABLE.search(stem):
        return "relay" not in stem.lower()
    try:
        sheets = headed_sheets(Table(bytes(paper.content), paper.name), kept_meanings())
    except TableError:
        return False
    return any(sheet.is_usable for sheet in sheets)
