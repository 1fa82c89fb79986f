"""A rulebook applied to a station: all of an engine that does not change as it runs."""

from collections import defaultdict
from dataclasses import dataclass
from typing import NamedTuple
from weakref import WeakKeyDictionary

from alarms.engine.annunciator import Annunciator, Watch
from alarms.engine.circuit import DROPPED_TOGETHER, shared
from alarms.engine.compiler import Compiler
from alarms.engine.draft import TRUE, Draft, digest
from alarms.engine.together import back_contacts_of, resting_relays
from alarms.engine.trains import Layout
from alarms.language.checker import Checker
from alarms.language.syntax import Quantity, Rule, RuleError
from alarms.rulebook import Rulebook
from alarms.tuning import tuning_for
from alarms.yard.parts import Part, Yard
from alarms.yard.relations import LAMPS, every_part
from alarms.yard.train_words import STORY_FIGURES, story_figures
from alarms.yard.traits import PROPERTIES
from stations.plan import Plan, Relay


class Cover(NamedTuple):
    """How well a rule watches a piece of gear that it concerns."""

    rule: str
    gear: str
    runs: bool
    lacks: tuple[str, ...] = ()
    """If it runs and lacks something, it catches only some forms of the fault."""
    enabled: bool = True


@dataclass(frozen=True, slots=True)
class Wired:
    """What the guard needs to know of an input, in one look-up."""

    dropped: bool = False
    """What it reads when its relay is down."""
    picked: bool = True
    unpowered: object = ...
    """What it reads when its supply is lost, if the station file names one."""
    guarded: bool = False
    prompt: bool = False


UNREAD = Wired()


class Wiring:
    """Two circuits: `guarded` for rules about tracks, lamps and trains, `prompt` for the rest."""

    def __init__(self, plan: Plan, rulebook: Rulebook) -> None:
        self.inputs = plan.inputs
        self._yard = Yard(plan)
        self.coverage: list[Cover] = []
        self.refused: dict[str, RuleError] = {}
        """Rules that make no sense here, as when the gear that one names has been removed."""
        self.fed = _fed_relays(plan)
        self.lost_below = {
            n: supply.nominal / 2 for n, supply in plan.supplies.items() if not supply.standby
        }
        self.resting = resting_relays(plan)
        self.channels = [
            *([name for _, name in sorted(logger.digital.items())] for logger in plan.loggers),
            list(plan.other_inputs),
        ]
        self.unpowered = {r.input: r.inverted for relays in self.fed.values() for r in relays}
        """What each fed input reads when its relay drops."""
        self._draft = draft = Draft()
        self._compiler = Compiler(self._yard, rulebook.terms, draft)
        cells: dict[str, dict[int, str]] = {}
        for rule in rulebook.rules.values():
            try:
                if not rule.builtin:
                    Checker(rule, rulebook.terms, self._yard).check()
                cells[rule.name] = self._apply(rule)
            except RuleError as error:
                self.refused[rule.name] = RuleError(error.place, error.reason)  # no traceback
        misled = draft.reading([*self.unpowered, DROPPED_TOGETHER])
        at_risk = {
            c: key
            for name, own in cells.items()
            if misled & own.keys() or _tells_of_the_yard(rulebook.rules[name])
            for c, key in own.items()
        }
        # An input on both circuits costs twice, so a rule joins the others that read its inputs.
        joined = draft.reading(draft.inputs_behind(at_risk)) | at_risk.keys()
        guarded = {
            c: key for own in cells.values() if joined & own.keys() for c, key in own.items()
        }
        prompt = {c: key for own in cells.values() for c, key in own.items() if c not in guarded}
        self.guarded, self.prompt = draft.circuit(guarded), draft.circuit(prompt)
        self.unfiltered = frozenset(draft.inputs_timed_finely())
        beliefs = (belief for own in self.guarded.beliefs.values() for belief in own)
        self.layout = Layout(plan, any(belief.word == "speed" for belief in beliefs))
        self.layout_fingerprint = digest((self.layout.sections, self.layout.points))
        self.guarded.inputs |= self.layout.inputs
        self.wired = self._wired(back_contacts_of(plan))
        versions = [(rule.name, rule.version, rule.source) for rule in rulebook.rules.values()]
        drawn = [(c.keys, [e.groups for e in c.elements]) for c in (self.guarded, self.prompt)]
        self.fingerprint = digest((drawn, versions, plan.rules, self.fed, self.layout_fingerprint))
        del self._draft, self._compiler, self._yard  # large, and they would keep the plan alive

    def _wired(self, back_contacts: frozenset[str]) -> dict[str, Wired]:
        guarded, prompt = self.guarded.inputs, self.prompt.inputs
        return {
            name: shared(
                Wired(
                    dropped=name in back_contacts,
                    picked=name not in back_contacts,
                    unpowered=self.unpowered.get(name, ...),
                    guarded=name in guarded,
                    prompt=name in prompt,
                )
            )
            for name in guarded | prompt
        }

    def _apply(self, rule: Rule) -> dict[int, str]:
        self._compiler.begin(rule)
        chosen = {name.text for name in rule.only}
        cells: dict[int, str] = {}
        coverage = []
        shown = {name: f for name, f in story_figures(rule.kind).items() if name in _places(rule)}
        retold_by = [figure.changes_when for figure in shown.values() if figure.changes_when]
        for part in every_part(self._yard, rule.kind):
            if chosen and part.name not in chosen:
                continue
            tuning = tuning_for(self._yard.plan, rule, part.name)
            drawn = self._compiler.draw(part, tuning.settings)
            if drawn == TRUE:
                raise RuleError(rule.when.place, f"this is always true of {part}")
            if drawn.wires or drawn.lacks:
                runs, lacks = bool(drawn.wires), tuple(sorted(drawn.lacks))
                coverage.append(Cover(rule.name, part.name, runs, lacks, tuning.enabled))
            if drawn.wires and tuning.enabled:
                key = digest((rule.name, part))
                figures = {**self._properties(part), **tuning.settings}
                evidence = self._compiler.evidence(part)
                watch = Watch(key, rule, part.name, tuning.confirm_after, figures, evidence, shown)
                operands = [drawn.wires, self._compiler.events(retold_by, part)]
                cells[self._draft.add(Annunciator, operands, watch)] = key
        self.coverage += coverage
        return cells

    def _properties(self, part: Part) -> dict[str, Quantity]:
        return {
            name: Quantity(known.size(self._yard, part) or 0, known.unit)
            for name, known in PROPERTIES.get(part.kind, {}).items()
        }


def _places(rule: Rule) -> set[str]:
    """What its text and story show, but for its own settings."""
    return {name for name, _ in rule.placeholders} - rule.settings.keys()


def _tells_of_the_yard(rule: Rule) -> bool:
    return not _places(rule).isdisjoint(STORY_FIGURES.get(rule.kind, ()))


_wirings: WeakKeyDictionary[Plan, WeakKeyDictionary[Rulebook, Wiring]] = WeakKeyDictionary()


def wiring_for(plan: Plan, rulebook: Rulebook) -> Wiring:
    """Kept for as long as both are: a large station's takes seconds to draw, and tens of MB."""
    known = _wirings.setdefault(plan, WeakKeyDictionary())
    if rulebook not in known:
        known[rulebook] = Wiring(plan, rulebook)
    return known[rulebook]


def _fed_relays(plan: Plan) -> dict[str, list[Relay]]:
    """For each supply, the relays that drop when it is lost."""
    relays = {
        "tracks": [plan.relay(track, "TPR") for track in plan.tracks.values()],
        "signals": [plan.relay(signal, lamp) for signal in plan.signals.values() for lamp in LAMPS],
    }
    fed: dict[str, list[Relay]] = defaultdict(list)
    for supply in plan.supplies.values():
        for load in () if supply.standby else supply.feeds:
            fed[supply.name] += filter(None, relays.get(load, ()))
    return {name: found for name, found in fed.items() if found}
