"""The words that a rule may not define for itself.

This list never grows, or a rule that was once saved could be refused. Any other shared word gives
way, within one rule, to that rule's own term of the same name.
"""

_OF_EVERY_KIND = ("up", "down", "present")
RESERVED_BY_KIND = {
    "track": "arrived-at berth boundary clear expected occupied",
    "point": (
        "burst called called-normal called-reverse commanded cranked detected lost "
        "lying-normal lying-reverse normal occupied reverse"
    ),
    "signal": (
        "advanced-starter automatic calling-on cancelled cleared dark distant entered excused "
        "free gate green-only half-lit home in-doubt in-use interlocked lately-cleared locked "
        "maybe-green obeyed off on overrun overrun-at-danger passed red red-lamped shunt "
        "shunting-known starter stop-signal subsidiary taken unseen wanting-double-yellow "
        "wanting-green wanting-yellow"
    ),
    "route": (
        "advance-at-danger chosen claimed clear gates-closed lined obstructed proved "
        "requested set taken"
    ),
    "section": "authorised holding left-down over-points reached rushed straddled",
    "leg": "normal run-through set",
    "gate": "closed open",
    "crank-handle": "out",
    "supply": "ac dc feeding-panel lost",
    "contact": (
        "active button eld fire fuse ips overlap-cancel relay-room signal-cancel spd "
        "subroute-release tfr"
    ),
    "relay": "bobbing wired",
}


def is_reserved(kind: str, name: str) -> bool:
    return name in _OF_EVERY_KIND or name in RESERVED_BY_KIND.get(kind, "").split()
