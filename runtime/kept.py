"""What is slow to make and can always be made again, kept in the data folder between runs.

Files are pickles, so they lie in a folder that only the CMU's account can write, and never in the
database or a backup. Each release has a folder of its own, as it could not use another's.
"""

import gc
import logging
import os
import pickle
import shutil
import sys
import threading
import time
import zlib
from collections.abc import Callable, Mapping
from contextlib import suppress
from functools import cache
from hashlib import sha256
from io import BytesIO
from pathlib import Path
from typing import Any, TypeVar
from weakref import WeakValueDictionary

from django.conf import settings

_MADE_BY = ("alarms", "stations")
_UNUSED_FOR_S = 30 * 86_400

_T = TypeVar("_T")
_in_use: WeakValueDictionary[str, Any] = WeakValueDictionary()
_log = logging.getLogger(__name__)


@cache
def code_stamp() -> str:
    """Changes with any of the code or rules that read a station file or judge its events."""
    root, digest = Path(__file__).parent.parent, sha256()
    for package in _MADE_BY:
        for path in sorted((root / package).rglob("*"), key=Path.as_posix):
            if path.suffix in (".py", ".rules"):
                digest.update(path.read_bytes().replace(b"\r\n", b"\n"))
    return digest.hexdigest()[:16]


def key_of(*ingredients: object) -> str:
    return sha256(repr(ingredients).encode()).hexdigest()[:32]


def is_kept(key: str) -> bool:
    return key in _in_use or (_folder() / key).exists()


def kept(key: str, make: Callable[[], _T], shared: Mapping[str, object] | None = None) -> _T:
    """The thing that `key` stands for: from memory, from its file, or newly made.

    It may refer to the objects in `shared`, which are stored by name and not copied.
    """
    thing: _T | None = _in_use.get(key)
    if thing is None:
        thing = _load(_folder() / key, shared or {})
        if thing is None:
            thing = make()
            _store(_folder() / key, thing, shared or {})
        thing = _in_use.setdefault(key, thing)
    return thing


def forget_unused() -> None:
    """Remove what other releases kept, and what has not been asked for in a month."""
    for folder in _folder().parent.glob("*"):
        if folder != _folder():
            shutil.rmtree(folder, ignore_errors=True)
    for path in _folder().glob("*"):
        with suppress(OSError):
            if path.name in _in_use:
                path.touch()
            elif path.stat().st_mtime < time.time() - _UNUSED_FOR_S:
                path.unlink()


def set_apart() -> None:
    """Hide what is now in memory from the cycle collector, which stops every thread while it
    looks: with a thousand stations' rules in its view, for seconds."""
    gc.collect()
    gc.freeze()


def _folder() -> Path:
    folder: Path = settings.DATA_DIR / "compiled"
    return folder / f"{code_stamp()}-{sys.implementation.cache_tag}"


def _load(path: Path, shared: Mapping[str, object]) -> Any:
    try:
        reader = pickle.Unpickler(BytesIO(zlib.decompress(path.read_bytes())))
        reader.persistent_load = shared.__getitem__  # type: ignore[method-assign]
        thing = reader.load()
    except FileNotFoundError:
        return None
    except Exception as error:
        _log.warning("%s cannot be read, and is made again: %r", path, error)
        return None
    with suppress(OSError):
        path.touch()
    return thing


def _store(path: Path, thing: object, shared: Mapping[str, object]) -> None:
    names = {id(each): name for name, each in shared.items()}
    draft = path.with_suffix(f".{os.getpid()}-{threading.get_ident()}")
    try:
        writer = pickle.Pickler(content := BytesIO(), pickle.HIGHEST_PROTOCOL)
        writer.persistent_id = lambda each: names.get(id(each))  # type: ignore[method-assign]
        writer.dump(thing)
        path.parent.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
        path.parent.mkdir(exist_ok=True)
        draft.write_bytes(zlib.compress(content.getbuffer(), 1))
        draft.replace(path)
    except OSError as error:
        _log.warning("%s cannot be kept, and will be made again next time: %s", path, error)
        with suppress(OSError):
            draft.unlink()
