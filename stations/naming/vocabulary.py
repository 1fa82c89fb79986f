"""The usual names, in British-style, Siemens and electronic interlockings.

Patterns see a name in capitals without spaces, brackets, `_` or `-`. Names that mean different
things in different practices are left out: `WNR` is a command in one and a button in another.
"""

from typing import NamedTuple

_R = r"P{0,2}\d?R\d?"
"""The relay itself, or a repeater of it: R, PR, PPR, P1R, PR2."""


class Ending(NamedTuple):
    noun: str
    role: str
    pattern: str
    telling: bool = True
    """False if it is so short that other things end the same way."""
    inverted: bool = False


ENDINGS = (
    Ending("track", "TPR", r"(?<=T)OCC", inverted=True),
    Ending("track", "AXPR", r"AXP\d?R\d?"),
    Ending("track", "AXRR", r"AXRR"),
    Ending("point", "NWKR", rf"NW?K{_R}"),
    Ending("point", "RWKR", rf"RW?K{_R}"),
    Ending("point", "NWR", r"NW[ZL]?R"),
    Ending("point", "RWR", r"RW[ZL]?R"),
    Ending("point", "EWNR", r"EWNR"),
    Ending("gate", "LXCPR", r"LXC?P\d?R\d?"),
    Ending("gate", "LXRR", r"LXRR"),
    Ending("crank_handle", "CHLR", rf"CHL{_R}"),
    Ending("block", "LCPR", r"LCPR"),
    Ending("block", "TOLR", rf"TOL{_R}"),
    Ending("block", "SHKR", r"SHKR"),
    Ending("signal", "HHECR", rf"H?HH[EG]C{_R}"),
    Ending("signal", "HECR", rf"(H[EG]|OFFE)C{_R}"),
    Ending("signal", "DECR", rf"D[EG]C{_R}"),
    Ending("signal", "RECR", rf"(R[EG]|ONE)C{_R}"),
    Ending("signal", "UYR1", r"UYR1|U1YR"),
    Ending("signal", "UYR2", r"UYR2|U2YR"),
    Ending("signal", "JSLR", r"JSLR"),
    Ending("signal", "NJPR", r"NJPR"),
    Ending("signal", "UCR", rf"UC{_R}", telling=False),
    Ending("signal", "ASR", rf"AL?S{_R}|GNLR", telling=False),
    Ending("signal", "GNR", r"GNR", telling=False),
    Ending("signal", "HHR", rf"HH{_R}", telling=False),
    Ending("signal", "HR", rf"H{_R}|GR2", telling=False),
    Ending("signal", "DR", rf"D{_R}|GR3", telling=False),
    Ending("track", "TPR", r"(?<=T)T?P{1,2}\d?R\d?|(?<=\dT)R|(?<=\d[A-Z]T)R"),
)

SIGNAL = r"(S|SH|C|CO|A|G)?\d+(SH|S|D|ID)?"
SIGNAL_KINDS = {
    "shunt": r"SH\d+|\d+SH",
    "calling_on": r"CO?\d+[A-Z]?",
    "automatic": r"A\d+",
    "distant": r"S?\d+I?D",
}

CONTACTS = (
    # kind, name, the usual state in alarm
    ("relay_room", r"(RR|RELAYROOM)DOOR\w*|RELAYROOM\w*", "down"),
    ("fuse", r"FUSE\w*", "up"),
    ("eld", r"ELD\w*", "down"),
    ("ips", r"(INV|IPS|FRBC|DCDC|SMR|MAINS)\w*FAIL", "up"),
    ("tfr", r"\w*TFR", "up"),
    ("fire", r"FIRE\w*", "up"),
    ("spd", r"SPD\w*", "down"),
    ("signal_cancel", r"EGGNR|ERNR", "up"),
    ("subroute_release", r"EUYNR", "up"),
    ("overlap_cancel", r"OYNR", "up"),
    ("button", r"\w+UNR|WWNR", "up"),
)

LOADS = {"signals": "SIG", "tracks": "TRK|TRACK", "points": "PNT|POINT", "panel": "PANEL"}
