"""What a kind of equipment must supply. Everything else is shared."""

from collections.abc import Awaitable, Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Generic, TypeVar

from django.urls import URLPattern
from django_stubs_ext import StrOrPromise

from protocols.framing import Record
from protocols.options import read_options

if TYPE_CHECKING:
    from equipment.conversation import Conversation
    from equipment.models import Equipment
    from equipment.sheets import SheetFormat

S = TypeVar("S")

Query = Mapping[str, str]
Panel = dict[str, Any]


@dataclass(frozen=True, kw_only=True)
class Kind(Generic[S]):
    name: str
    """As in `add_link --protocol`. Its page is the template `equipment/<name>/page.html`."""
    title: StrOrPromise
    settings: type[S]
    """A frozen dataclass whose fields are the link's options."""
    converse: Callable[["Conversation", S], Awaitable[None]]
    describe_capture: Callable[[Iterable[bytes], S], Iterable[Record]]
    panel: Callable[["Equipment"], Panel]
    """The live picture as JSON-able data, for both its page and the API."""
    alarm_title: Callable[[str], str | None]
    """The title of each alarm that its monitor raises."""
    dress: Callable[["Equipment", Panel, Query], Panel] = lambda *_: {}
    """Whatever its page needs beyond the panel, such as charts."""
    norms: Callable[["Equipment", str], tuple[float, ...]] = lambda *_: ()
    """The limits to draw on an input's chart."""
    only_answers: Callable[[S, str], bool] = lambda *_: False
    """Whether a link with these settings and this URL just waits to be asked."""
    serial: Callable[[S], Mapping[str, str]] = lambda _: {}
    """Defaults for a serial URL."""
    alternatives: Sequence[Mapping[str, str | None]] = ()
    """Changes of options to try on bytes that a link cannot read. None takes an option away."""
    occasional: bool = False
    """Healthy equipment may be quiet for hours, as a radio is between trains."""
    if_silent: str = ""
    """What to try on a link that is connected and has never heard anything."""
    check: Callable[[S], object] = lambda _: None
    """Any checks of the settings that need more than the protocol knows. Raises ValueError."""
    enclosures: Mapping[str, Callable[["Equipment", Any], None]] = field(default_factory=dict)
    """By name, how to store each thing that `converse` encloses with its news."""
    sheets: Sequence["SheetFormat"] = ()
    tabs: Sequence[tuple[StrOrPromise, str]] = ()
    """The label and URL name of each further page."""
    pages: Sequence[URLPattern] = ()
    routes: Sequence[URLPattern] = ()

    def read(self, options: Mapping[str, Any]) -> S:
        settings = read_options(self.settings, options)
        self.check(settings)
        return settings


KINDS: dict[str, Kind[Any]] = {}
