"""Keeps the translations up to date, with Babel in place of the gettext tools.

    python -m screens.phrases

It gathers the phrases of every template, module, script, rule and alarm into each language's
`django.po`, keeping what is translated, and compiles that for pages and for scripts. The compiled
files are committed, so running the CMU needs neither Babel nor gettext.
"""

import io
import os
from collections.abc import Iterator
from pathlib import Path

import django
from babel.messages import Catalog
from babel.messages.extract import DEFAULT_KEYWORDS, extract
from babel.messages.mofile import write_mo
from babel.messages.pofile import read_po, write_po
from django.conf import settings
from django.utils.translation.template import templatize

from alarms.catalogue import builtin_rulebook
from screens import alarm_phrases, error_phrases

ROOT = Path(__file__).resolve().parent.parent
LOCALES = ROOT / "screens" / "locale"
_RULES = "alarms/catalogue/*.rules"
_ALARMS = "screens/alarm_phrases.py"
_KEYWORDS = {
    **DEFAULT_KEYWORDS,
    **{f"{name}_lazy": DEFAULT_KEYWORDS[name] for name in ("gettext", "ngettext", "pgettext")},
    "gettext_noop": None,
    "Sentence": (1,),
}


def gather() -> Catalog:
    """Every phrase in the source, with the files that use it."""
    found = Catalog()
    for folder in (*settings.CMU_APPS, "protocols", "static", "templates"):
        for path in sorted((ROOT / folder).rglob("*.*")):
            for phrase, context in _phrases_in(path):
                found.add(
                    phrase, context=context, locations=[(path.relative_to(ROOT).as_posix(), 0)]
                )
    for rule in builtin_rulebook().rules.values():
        for phrase in filter(None, (rule.title, rule.text, *rule.story)):
            found.add(phrase, locations=[(_RULES, 0)])
    for phrase in (*alarm_phrases.titles(), *alarm_phrases.wordings()):
        found.add(phrase, locations=[(_ALARMS, 0)])
    for figure in alarm_phrases.figures():
        found.add(figure, context="figure", locations=[(_ALARMS, 0)])
    for error, file in error_phrases.gather(ROOT):
        found.add(error, context="error", locations=[(file, 0)])
    return found


def read(path: Path) -> Catalog:
    with path.open("rb") as file:
        return read_po(file)


def compiled(catalogue: Catalog) -> dict[str, bytes]:
    """By file name. Scripts get only their own phrases, and those of rules."""
    for_scripts = Catalog(catalogue.locale)
    for_scripts.mime_headers = catalogue.mime_headers
    for message in catalogue:
        if any(file.endswith((".js", ".rules")) for file, _ in message.locations):
            for_scripts[message.id] = message
    files = {}
    for name, part in {"django.mo": catalogue, "djangojs.mo": for_scripts}.items():
        write_mo(written := io.BytesIO(), part)
        files[name] = written.getvalue()
    return files


def _phrases_in(path: Path) -> Iterator[tuple[str | tuple[str, ...], str | None]]:
    if path.suffix not in (".py", ".js", ".html") or "migrations" in path.parts:
        return
    source = path.read_text(encoding="utf-8")
    if path.suffix == ".html":  # Django makes Python of a template's phrases, but for its indents
        source = "\n".join(line.lstrip() for line in templatize(source).splitlines())
    language = "javascript" if path.suffix == ".js" else "python"
    options = {"parse_template_string": True, "jsx": False}
    for _, phrase, _, context in extract(
        language, io.BytesIO(source.encode()), _KEYWORDS, (), options
    ):
        if phrase:  # not a wording that is passed on from elsewhere
            yield phrase, context


def main() -> None:
    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "cmu.settings")
    django.setup()
    phrases = gather()
    for path in sorted(LOCALES.glob("*/LC_MESSAGES/django.po")):
        catalogue = read(path)
        catalogue.update(phrases, no_fuzzy_matching=True, update_creation_date=False)
        with path.open("wb") as file:
            write_po(file, catalogue, width=0, ignore_obsolete=True, include_lineno=False)
        for name, content in compiled(read(path)).items():
            path.with_name(name).write_bytes(content)
        missing = sum(not any(message.string or ()) for message in catalogue)
        print(f"{path.relative_to(ROOT)}: {len(catalogue)} phrases, {missing} to translate")


if __name__ == "__main__":
    main()
