"""An input's last two changes, which is all the history that the checks need."""

State = tuple[str, bool]
"""An input and what it reads, as logged: a back contact is allowed for already."""


class Trace:
    """It has read `value` from `since`, and read the opposite from `before` until then.

    If nobody saw it change, as at the start of a log, `before` is `since`. `earlier` is the change
    before those, which is wanted only to take back a contact's bounce.
    """

    __slots__ = ("before", "earlier", "since", "value")

    def __init__(self, value: bool | None = None, since: int = 0, before: int = 0) -> None:
        self.value, self.since, self.before = value, since, before
        self.earlier = before

    def at(self, time: int) -> bool | None:
        """None if that is not known."""
        if self.since <= time or self.value is None:
            return self.value
        return not self.value if self.before <= time else None

    def moved_since(self, time: int) -> bool | None:
        if self.value is None:
            return None
        if self.since <= time:
            return False
        return True if self.before < self.since else None

    def first_read(self, value: bool, start: int) -> int | None:
        """When it first came to read `value`, if it read the opposite at `start`."""
        if self.value is None or self.before == self.since:
            return None
        if self.value is value:
            return self.since if self.before <= start < self.since else None
        return self.before if start < self.before else None

    def inverted(self) -> "Trace":
        return Trace(None if self.value is None else not self.value, self.since, self.before)
