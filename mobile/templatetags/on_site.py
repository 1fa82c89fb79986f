from django import template

from mobile.actions import attending, photos_of

register = template.Library()
register.simple_tag(photos_of)
register.simple_tag(attending)
