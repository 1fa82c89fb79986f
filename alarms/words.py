"""An alarm in the reader's language.

What is stored is English wording and the figures that fill it, so an alarm can be read in any
language that the catalogue has, or comes to have. Where only a text is stored, that is given.
"""

from typing import Any, NamedTuple

from django.db.models import Q, QuerySet
from django.utils import translation
from django.utils.translation import gettext, pgettext

from accounts.errors import said
from alarms.engine import Sentence
from alarms.models import Alarm, Remark

_HINDI = "hi"
_SENTENCES = ("advice", "suspect", "why")
"""Figures that are whole sentences of the CMU's own."""
_SEARCHED = ("rule", "title", "gear", "text", "cause", "authority", "station__code")


class Words(NamedTuple):
    title: str
    text: str
    story: list[str]


def words_of(alarm: Alarm) -> Words:
    """In the active language. For another, call it within `translation.override`."""
    story = [_filled(gettext(line), figures) for line, figures in alarm.story]
    return Words(*headline_of(alarm), story)


def headline_of(alarm: Alarm) -> tuple[str, str]:
    """The title and the text alone, for where there is no room for a story."""
    own = (alarm.hindi_title or alarm.hindi_wording) and translation.get_language() == _HINDI
    title = (own and alarm.hindi_title) or gettext(alarm.title)
    wording = (own and alarm.hindi_wording) or gettext(alarm.wording)
    return (
        title or alarm.rule.replace("-", " ").capitalize(),
        alarm.text if wording == alarm.wording else _filled(wording, alarm.figures),
    )


def text_of(remark: Remark) -> str:
    """What a person wrote stays as it is. What the CMU wrote for them is in the active language."""
    wording = gettext(remark.wording)
    return remark.text if wording == remark.wording else _filled(wording, remark.figures)


def as_stored(sentence: Sentence | str) -> dict[str, Any]:
    """The fields of an alarm or a remark that hold its sentence."""
    if isinstance(sentence, str):
        return {"text": sentence, "wording": "", "figures": {}}
    return {"text": str(sentence), "wording": sentence.wording, "figures": dict(sentence.figures)}


def having_words(alarms: QuerySet[Alarm], words: list[str]) -> QuerySet[Alarm]:
    """Those in which each of `words` appears, in English or in Hindi."""
    hindi = _hindi_of(alarms) if not all(word.isascii() for word in words) else {}
    for word in words:
        fields = _SEARCHED if word.isascii() else (*_SEARCHED, "hindi_title", "hindi_wording")
        english = [phrase for phrase, said in hindi.items() if word in said]
        alarms = alarms.filter(
            Q(*((f"{field}__icontains", word) for field in fields), _connector=Q.OR)
            | Q(title__in=english)
            | Q(wording__in=english)
        )
    return alarms


def _filled(wording: str, figures: dict[str, str]) -> str:
    """A figure may be a word, such as "reverse", that the catalogue has as a figure."""
    worded = {k: said(v) if k in _SENTENCES else pgettext("figure", v) for k, v in figures.items()}
    return str(Sentence(wording, worded))


def _hindi_of(alarms: QuerySet[Alarm]) -> dict[str, str]:
    """Each of their titles and wordings, which are few however many the alarms."""
    pairs = alarms.order_by().values_list("title", "wording").distinct()
    with translation.override(_HINDI):
        return {phrase: gettext(phrase) for pair in pairs for phrase in pair if phrase}
