from django import template

from mobile.actions import photos_of

register = template.Library()
register.simple_tag(photos_of)
