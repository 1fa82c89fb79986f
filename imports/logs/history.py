"""A station's rows as readings, with the states that they imply."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from functools import cached_property

from imports.logs.continuity import Break, Continuity, Inference, LoggedRow, Survey
from imports.logs.event_log import EventLog
from stations.plan import Plan, name_key
from stations.readings import Reading


class Implied(Reading):
    """A state that no row gives: the other way before a first change, or unknown in a break."""

    __slots__ = ()


class LoggedHistory:
    """`inputs` gives the plan's name for each wanted index of `log.logged`."""

    def __init__(self, log: EventLog, plan: Plan, inputs: Mapping[int, str]) -> None:
        self._log, self._inputs = log, inputs
        self._analog = {index for index, name in inputs.items() if name in plan.supplies}
        first_of = {name: index for index, name in reversed(list(inputs.items()))}
        self._same_as = {index: first_of[name] for index, name in inputs.items()}
        # Labels that report one input are one logger, however many names it has had.
        shared = len(first_of) < len(inputs)
        self._logger_of = {
            index: "" if shared else name_key(log.logged[index].station) for index in inputs
        }

    @property
    def breaks(self) -> list[Break]:
        return sorted({at for found in self._continuity.values() for at in found.breaks})

    def readings(self) -> Iterator[Reading]:
        inputs, logger_of, new = self._inputs, self._logger_of, tuple.__new__
        implied = self._implied[::-1]
        statements: dict[int, dict[str, int]] = defaultdict(dict)
        for logger, found in self._continuity.items():
            for times in found.statements:
                for time in times:
                    statements[time][logger] = times[0]
        stated_in: dict[int, int | None] = {}
        for time, index, value in self._rows():
            while implied and implied[-1].time <= time:
                yield implied.pop()
            stated = False
            if time in statements and (began := statements[time].get(logger_of[index])):
                stated, stated_in[index] = stated_in.get(index) != began, began
            yield new(Reading, (time, inputs[index], value, stated))

    def _rows(self) -> Iterator[LoggedRow]:
        same_as, analog = self._same_as, self._analog
        for time, logged, value in self._log.rows():
            if (index := same_as.get(logged)) is not None:
                is_bit = type(value) is float and index not in analog
                yield time, index, bool(value) if is_bit else value

    @cached_property
    def _continuity(self) -> dict[str, Continuity]:
        counted = [self._logger_of[index] for index in set(self._same_as.values())]
        surveys = {logger: Survey(counted.count(logger)) for logger in set(counted)}
        take = {index: surveys[logger].take for index, logger in self._logger_of.items()}
        for row in self._rows():
            take[row[1]](row)
        return {logger: surveys[logger].result() for logger in sorted(surveys)}

    @cached_property
    def _implied(self) -> list[Implied]:
        inferences = {logger: Inference(found) for logger, found in self._continuity.items()}
        take = {index: inferences[logger].take for index, logger in self._logger_of.items()}
        for row in self._rows():
            take[row[1]](row)
        rows = (row for inference in inferences.values() for row in inference.result())
        implied = (Implied(time, self._inputs[index], value, True) for time, index, value in rows)
        return sorted(implied, key=lambda reading: reading.time)
