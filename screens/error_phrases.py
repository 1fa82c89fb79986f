"""Gathers the errors that code without Django words in English. See `accounts.errors`."""

import ast
import re
from collections.abc import Iterator
from itertools import count
from pathlib import Path

# What users' files, rules and requests pass through. The command line stays in English.
_FOLDERS = (
    "accounts", "alarms/language", "alarms/api", "alarms/authoring.py", "alarms/rulebook.py",
    "alarms/tuning.py", "api", "equipment", "imports", "links/addresses.py", "links/api",
    "links/s99/commands.py", "links/s99/options.py", "links/setup.py", "notify/destinations.py",
    "operations/evidence/bundle.py", "reports", "runtime/clock.py", "runtime/tables",
    "screens/views", "stations",
)  # fmt: skip
# Whose functions return advice, in whole sentences, that goes into alarms.
_ADVISERS = ("links/diagnosis.py", "links/s99/protocol.py", "protocols/dam/diagnosis.py")
_REFUSES = re.compile(r"(?i)(?!_log\.).*(error|refuse|refusal|problem)")
_FEWEST_WORDS = 2


def gather(root: Path) -> Iterator[tuple[str, str]]:
    """Each message, with its file."""
    yield (
        "No {0} matches the given query",
        "accounts/refusals.py",
    )  # Django's, which it leaves English
    for places, reader in ((_FOLDERS, _errors_in), (_ADVISERS, _advice_in)):
        for place in places:
            for path in sorted((root / place).rglob("*.py")) or [root / place]:
                file = path.relative_to(root)
                if not {"management", "migrations"} & set(file.parts):
                    for message in reader(path.read_text(encoding="utf-8")):
                        yield message, file.as_posix()


def _errors_in(source: str) -> Iterator[str]:
    """Each message given to something that refuses, with `{0}`, `{1}` … for what is filled in."""
    for call in ast.walk(ast.parse(source)):
        if isinstance(call, ast.Call) and _REFUSES.fullmatch(ast.unparse(call.func)):
            for wording in (found for argument in call.args for found in _wordings(argument)):
                if " " in wording and len(re.findall(r"[A-Za-z]{2,}", wording)) >= _FEWEST_WORDS:
                    yield wording.removesuffix(".")
        elif isinstance(call, ast.keyword) and call.arg == "if_silent":
            yield from (found.removesuffix(".") for found in _wordings(call.value))


def _advice_in(source: str) -> Iterator[str]:
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Return | ast.Yield | ast.Assign) and node.value:
            yield from (found[:-1] for found in _wordings(node.value) if found.endswith("."))


def _wordings(node: ast.expr) -> Iterator[str]:
    match node:
        case ast.Constant(value=str(text)):
            yield text
        case ast.JoinedStr(values=parts):
            places = count()
            yield "".join(
                str(part.value) if isinstance(part, ast.Constant) else f"{{{next(places)}}}"
                for part in parts
            )
        case ast.Dict(values=inner) | ast.List(elts=inner):
            yield from (found for each in inner for found in _wordings(each))
        case ast.IfExp(body=one, orelse=other):
            yield from (*_wordings(one), *_wordings(other))
