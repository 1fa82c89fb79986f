"""An alarm in the reader's language, for templates."""

from django import template

from alarms.unwatched import unwatched_under
from alarms.words import text_of, words_of

register = template.Library()
register.filter("alarm_title", lambda alarm: words_of(alarm).title)
register.filter("alarm_text", lambda alarm: words_of(alarm).text)
register.filter("alarm_story", lambda alarm: words_of(alarm).story)
register.filter("remark_text", text_of)
register.filter("unwatched", unwatched_under)
