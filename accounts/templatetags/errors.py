from django import template

from accounts.errors import said

register = template.Library()
register.filter(said)
