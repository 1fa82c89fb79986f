"""Opening an incident bundle as a station of its own, to replay and to judge again."""

import json
import zipfile
import zlib
from bisect import bisect_right
from hashlib import sha256
from pathlib import Path
from typing import Any, NamedTuple

import yaml
from django.db import DataError, IntegrityError, transaction

from operations.evidence.bundle import FORMAT, BundleError
from operations.evidence.chain import link, text_hash
from operations.stored import Stored
from stations.loading import load_station
from stations.models import NamedInput, Source, Station
from stations.readings import Reading
from stations.rows import END_OF_TIME, in_order
from stations.station_file import StationFile, StationFileError, plain_data
from stations.store import append, locked, reread, store_readings

MAX_UNPACKED_BYTES = 256 * 2**20
_MALFORMED = (
    zipfile.BadZipFile, zlib.error, LookupError, TypeError, ValueError, AttributeError,
    OverflowError, RuntimeError, DataError, IntegrityError,
)  # fmt: skip


class Opened(NamedTuple):
    station: Station
    events: int
    period: list[str]
    alarms: list[dict[str, Any]]
    """As the CMU that made the bundle had them."""
    head: str
    """The last seal's hash, to give to `cmu verify --head` there."""


def load_bundle(path: Path, code: str = "") -> Opened:
    try:
        members = _read(path)
        with transaction.atomic():
            return _load(members, _checked_events(members), code)
    except BundleError:
        raise
    except StationFileError as error:
        raise BundleError(f"Its station cannot be loaded:\n{error}") from None
    except _MALFORMED as error:
        raise BundleError(f"Not a sound incident bundle: {error!r}") from None


def _read(path: Path) -> dict[str, Any]:
    with zipfile.ZipFile(path) as bundle:
        if sum(member.file_size for member in bundle.infolist()) > MAX_UNPACKED_BYTES:
            raise BundleError(f"It unpacks to more than {MAX_UNPACKED_BYTES // 2**20} MB.")
        manifest = json.loads(bundle.read("manifest.json"))
        if manifest["format"] != FORMAT:
            raise BundleError(f"Its format is {manifest['format']!r}; this CMU reads {FORMAT}.")
        members = {"manifest": manifest}
        for name, digest in manifest["sha256"].items():
            content = bundle.read(name)
            if sha256(content).hexdigest() != digest:
                raise BundleError(f"{name} has been changed since the bundle was made.")
            members[name.removesuffix(".json")] = json.loads(content)
    return members


def _checked_events(members: dict[str, Any]) -> list[Stored]:
    events = sorted(Stored(*columns) for columns in members["events"])
    ids = [event.id for event in events]
    versions = {version["number"]: text_hash(version["text"]) for version in members["versions"]}
    code, sealed = members["manifest"]["station"], []
    for seal in members["seals"]:
        own = events[bisect_right(ids, seal["after_id"]) : bisect_right(ids, seal["last_id"])]
        if link(seal["previous"], code, versions[seal["version"]], own) != seal["chain"]:
            raise BundleError(f"The events of seal {seal['number']} do not match its hash.")
        sealed += own
    if sealed != events:
        raise BundleError("It holds events that are under no seal.")
    return events


def _load(members: dict[str, Any], events: list[Stored], code: str) -> Opened:
    manifest = members["manifest"]
    code, first, last = (code or manifest["station"]).upper(), manifest["first"], manifest["last"]
    if Station.objects.filter(code=code).exists():
        raise BundleError(f"There is a station {code} here already; give another code with --as.")
    station = _load_versions(members["versions"], code, first, last)
    with locked(station.pk) as station:
        sources = {found["id"]: _source(station, found, last) for found in members["sources"]}
        opening = _source(station, {"protocol": "file", "network": "", "address": "opening"}, last)
        state = members["opening-state"].items()
        store_readings(station, opening, [Reading(first - 1, n, v, True) for n, v in state])
        within = [
            e.row._replace(source=sources[e.source].pk) for e in events if first <= e.time <= last
        ]
        reread(station, END_OF_TIME)
        append(station, in_order(within))
    head = members["seals"][-1]["chain"] if members["seals"] else ""
    return Opened(station, len(within), manifest["period"], members["alarms"], head)


def _load_versions(versions: list[dict[str, Any]], code: str, first: int, last: int) -> Station:
    """Those that held during the period, with their loggers on networks that no real one is on."""
    start = max(
        at for at, version in enumerate(versions) if version["holds_from"] <= first or not at
    )
    for version in versions[start:]:
        if version is versions[start] or version["holds_from"] <= last:
            data = plain_data(version["text"]) | {"code": code}
            loggers: Any = data.get("loggers") or []
            for logger in loggers if isinstance(loggers, list) else [loggers]:
                key = next(key for key in logger if key.lower() == "network")
                logger[key] = _network(code, str(logger[key]))
            file = StationFile.parse(yaml.safe_dump(data, sort_keys=False, allow_unicode=True))
            station = load_station(file, by="incident bundle", since=version["holds_from"])
    return station


def _network(code: str, network: str) -> str:
    return f"bundle {code} {network}".lower()[:64].strip()


def _source(station: Station, found: dict[str, Any], last: int) -> Source:
    source, _ = Source.objects.update_or_create(
        protocol=found["protocol"],
        network=_network(station.code, found["network"]),
        address=found["address"],
        defaults={"station": station, "kind": Source.Kind.IMPORTED, "newest": last},
    )
    NamedInput.objects.bulk_create(
        NamedInput(source=source, channel=channel, name=name)
        for channel, name in found.get("inputs", ())
    )
    return source
