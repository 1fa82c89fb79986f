"""Finds what each app offers by the module's name, so that no list of them is kept by hand."""

from importlib import import_module
from importlib.util import find_spec
from types import ModuleType

from django.conf import settings


def app_modules(name: str) -> list[ModuleType]:
    """The module called `name` of every CMU app that has one."""
    paths = (f"{app}.{name}" for app in settings.CMU_APPS)
    return [import_module(path) for path in paths if find_spec(path)]
