"""What an app puts in its `urls.MENU` to appear in the site's menu."""

from typing import TYPE_CHECKING, NamedTuple

if TYPE_CHECKING:
    from django.utils.functional import _StrOrPromise


class Entry(NamedTuple):
    label: "_StrOrPromise"
    url_name: str
    role: str = "viewer"
    """The least role that sees it."""
    order: int = 50
    """Its place, which also decides the group that it is in."""
