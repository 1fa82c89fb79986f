"""Gives the demo a maintainer, so that a newcomer can try the app and see alarms go out."""

from typing import Protocol

from accounts.models import Person
from accounts.people import save_person
from accounts.roles import Role

# No Indian mobile number begins with 1, so even with a gateway set up no real phone rings.
_MOBILE = "1234567890"


class _Demo(Protocol):
    def tell(self, line: str) -> None: ...


def prepare(demo: _Demo) -> None:
    maintainer = {"name": "Demo maintainer", "mobile": _MOBILE, "role": Role.MAINTAINER}
    save_person(Person(), {**maintainer, "everywhere": True}, by=None)
    demo.tell(f"Phone app: /app/ in a private window, as {_MOBILE}; its code shows at /outbox/")
