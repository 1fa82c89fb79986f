"""Reads the blocks of a rule's text.

rule button-stuck                   a heading starts in column 1
    for each: button                its fields are indented alike
    when: relay is up
        for 20 s                    and run on over lines that are indented further

terms for track
    clear: TPR is up
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field

from alarms.language.expressions import parse_expression, parse_quantity, parse_subject
from alarms.language.syntax import Name, Place, Quantity, Rule, RuleError, Term, Terms, Unit
from protocols.sentence import PLACEHOLDER

CATEGORIES = ("maintenance", "safety", "operations")
MAX_STORY_LINES = 12
MAX_DURATION = 7 * 24 * 3_600_000
_NAME = re.compile(r"(?=.{1,50}$)[a-z][a-z0-9]*(-[a-z0-9]+)*")
_FIELDS = (
    "title", "category", "b7", "basis", "for each", "only", "where", "settings", "when", "class",
    "text", "story", "evidence", "consequence of", "hindi title", "hindi text",
)  # fmt: skip
_WORDINGS = ("text", "story", "hindi text")


@dataclass
class _Field:
    key_place: Place
    place: Place
    text: str

    @property
    def words(self) -> str:
        return " ".join(self.text.split())

    def items(self) -> Iterator[tuple[str, Place]]:
        """The parts between commas."""
        for match in re.finditer(r'(?:"[^"\n]*"|[^,\s])(?:"[^"\n]*"|[^,])*', self.text):
            yield match[0], self._place_of(match)

    def placeholders(self) -> Iterator[tuple[str, Place]]:
        return ((match[1], self._place_of(match)) for match in PLACEHOLDER.finditer(self.text))

    def _place_of(self, match: re.Match[str]) -> Place:
        before = self.text[: match.start()].split("\n")
        column = len(before[-1]) + (self.place.column if len(before) == 1 else 1)
        return Place(self.place.line + len(before) - 1, column)


@dataclass
class _Block:
    heading: str
    place: Place
    last_line: int
    fields: dict[str, _Field] = field(default_factory=dict)

    def required(self, key: str) -> _Field:
        if key not in self.fields or not self.fields[key].words:
            raise RuleError(self.place, f"the rule needs a line “{key}: …”")
        return self.fields[key]

    def words(self, key: str, default: str = "", limit: int = 100) -> str:
        words = self.fields[key].words if key in self.fields else ""
        if len(words) > limit:
            raise RuleError(self.fields[key].place, f"longer than {limit} characters")
        return words or default

    def items(self, key: str) -> list[tuple[str, Place]]:
        return list(self.fields[key].items()) if key in self.fields else []


def read_source(source: str) -> tuple[list[Rule], Terms]:
    """The rules and terms in `source`, parsed but not yet checked."""
    lines = re.split(r"\r\n?|\n", source)
    rules: list[Rule] = []
    terms: dict[tuple[str, str], Term] = {}
    for block in _blocks(lines):
        match block.heading.split():
            case ["rule", name]:
                own_lines = lines[block.place.line - 1 : block.last_line]
                rules.append(_rule(name, block, "\n".join(own_lines) + "\n"))
            case ["terms", "for", kind]:
                for name, term in block.fields.items():
                    if (kind, _name(name, term.key_place)) in terms:
                        raise RuleError(term.key_place, f"“{name}” is defined twice")
                    terms[kind, name] = Term(parse_expression(term.text, term.place), term.words)
            case _:
                raise RuleError(block.place, "expected “rule NAME”, or an indented “field: …”")
    return rules, terms


def parse_class(words: str, place: Place) -> int | None:
    """See `Rule.confirm_after`."""
    if words in ("momentary", "confirmed"):
        return 0 if words == "confirmed" else None
    if words.startswith("confirmed after "):
        size, unit = parse_quantity(words.removeprefix("confirmed after "), place)
        if unit is Unit.DURATION and size <= MAX_DURATION:
            return int(size)
    raise RuleError(place, "the class is “momentary”, “confirmed” or “confirmed after 120 s”")


def _blocks(lines: list[str]) -> list[_Block]:
    blocks: list[_Block] = []
    current: _Field | None = None
    for number, line in enumerate(lines, 1):
        if odd := re.search(r"[\x00-\x08\x0b-\x1f\x7f\ud800-\udfff]", line):
            raise RuleError(Place(number, odd.start() + 1), "this character is not text")
        words = line.lstrip()
        if not words or words.startswith("#"):
            continue
        place = Place(number, len(line) - len(words) + 1)
        if place.column == 1 or not blocks:
            blocks.append(_Block(words, place, number))
            current = None
            continue
        block = blocks[-1]
        if current and place.column > current.key_place.column:
            current.text += "\n" * (number - block.last_line) + line
        else:
            key, colon, text = words.partition(":")
            if not colon:
                raise RuleError(place, "expected “field: …”; indent further to continue a line")
            if key in block.fields:
                raise RuleError(place, f"“{key[:40]}” is given twice")
            current = _Field(place, Place(number, place.column + len(key) + 1), text)
            block.fields[key] = current
        block.last_line = number
    return blocks


def _rule(name: str, block: _Block, source: str) -> Rule:
    fields = block.fields
    for key in fields:
        if key not in _FIELDS:
            reason = f"no field is called “{key[:40]}”; they are {', '.join(_FIELDS)}"
            raise RuleError(fields[key].key_place, reason)
    category = block.words("category", "maintenance")
    if category not in CATEGORIES:
        raise RuleError(fields["category"].place, f"the categories are {', '.join(CATEGORIES)}")
    title = block.words("title", name.replace("-", " ").capitalize())
    when, where, class_ = block.required("when"), fields.get("where"), block.required("class")
    return Rule(
        name=_name(name, Place(block.place.line, block.place.column + len("rule "))),
        title=title,
        text=block.words("text", f"{title}: {{gear}}", limit=300),
        story=_story(fields["story"]) if "story" in fields else (),
        hindi=(block.words("hindi title"), block.words("hindi text", limit=300)),
        placeholders=tuple(
            found for key in _WORDINGS if key in fields for found in fields[key].placeholders()
        ),
        consequence_of=tuple(
            _name(text.strip(), place) for text, place in block.items("consequence of")
        ),
        category=category,
        kind=block.words("for each", "station"),
        only=tuple(Name(place, text.strip().strip('"')) for text, place in block.items("only")),
        where=parse_expression(where.text, where.place) if where else None,
        when=parse_expression(when.text, when.place),
        confirm_after=parse_class(class_.words, class_.place),
        settings=dict(_setting(text, place) for text, place in block.items("settings")),
        evidence=tuple(parse_subject(text, place) for text, place in block.items("evidence")),
        b7=block.words("b7"),
        basis=block.words("basis"),
        source=source,
        place=fields["for each"].place if "for each" in fields else block.place,
    )


def _story(story: _Field) -> tuple[str, ...]:
    lines = tuple(" ".join(line.split()) for line in story.text.split("\n") if line.strip())
    if len(lines) > MAX_STORY_LINES or any(len(line) > 300 for line in lines):
        raise RuleError(story.place, f"a story is up to {MAX_STORY_LINES} lines of 300 characters")
    return lines


def _setting(text: str, place: Place) -> tuple[str, Quantity]:
    name, equals, figure = text.partition("=")
    if not equals:
        raise RuleError(place, "a setting looks like “wait = 20 s”")
    figure_place = Place(place.line, place.column + len(name) + 1)
    return _name(name.strip(), place), parse_quantity(figure, figure_place)


def _name(text: str, place: Place) -> str:
    if not _NAME.fullmatch(text):
        raise RuleError(place, "a name is up to 50 small letters, digits and hyphens")
    return text
