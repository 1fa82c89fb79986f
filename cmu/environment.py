"""The file of settings that an installation's service and its terminals share."""

import os
import re
import sys
from pathlib import Path

FILE_NAME = "cmu.env"
_LARGEST = 64 * 1024
_SETTING = re.compile(r"([A-Za-z_]\w*)\s*=\s*(.*)", re.ASCII)


def settings_file() -> Path | None:
    """In the virtual environment or, so that it outlasts an upgrade, beside it."""
    places = (Path(sys.prefix) / FILE_NAME, Path(sys.prefix).parent / FILE_NAME)
    return next((place for place in places if place.is_file()), None)


def load_settings_file() -> None:
    """What is set in the environment already stands."""
    if path := settings_file():
        for name, value in read_settings(path).items():
            os.environ.setdefault(name, value)


def read_settings(path: Path) -> dict[str, str]:
    settings = {}
    for number, line in enumerate(map(str.strip, _text_of(path).splitlines()), 1):
        if not line or line.startswith("#"):
            continue
        if not (setting := _SETTING.fullmatch(line)) or "\0" in line:
            sys.exit(f"{path}, line {number}: a setting is written NAME=VALUE")
        name, value = setting.groups()
        quoted = len(value) > 1 and value[0] == value[-1] and value[0] in "'\""
        settings[name] = value[1:-1] if quoted else value
    return {name: value for name, value in settings.items() if value}


def _text_of(path: Path) -> str:
    """Notepad saves with a byte order mark, and PowerShell in UTF-16."""
    try:
        with path.open("rb") as file:
            data = file.read(_LARGEST + 1)
        if len(data) > _LARGEST:
            sys.exit(f"{path} is larger than {_LARGEST // 1024} kB")
        return data.decode("utf-16" if data[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig")
    except OSError as error:
        sys.exit(f"{path}: {error.strerror}. Run this as the user that the CMU runs as.")
    except UnicodeDecodeError:
        sys.exit(f"{path} must be saved as UTF-8")
