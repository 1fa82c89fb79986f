"""The usual names, in British-style, Siemens and electronic interlockings.

Patterns see a name in capitals without spaces, brackets, `_` or `-`.
"""

from typing import NamedTuple

_R = r"P{0,2}\d?R\d?"
"""The relay itself, or a repeater of it: R, PR, PPR, P1R, PR2."""


class Ending(NamedTuple):
    noun: str
    role: str
    pattern: str
    telling: bool = False
    """No other kind of gear has a relay that ends so. Any other ending needs its gear known."""
    inverted: bool = False


def _telling(noun: str, **patterns: str) -> list[Ending]:
    return [Ending(noun, role, pattern, telling=True) for role, pattern in patterns.items()]


def _doubtful(noun: str, **patterns: str) -> list[Ending]:
    return [Ending(noun, role, pattern) for role, pattern in patterns.items()]


ENDINGS = (
    Ending("track", "TPR", r"(?<=T)OCC", telling=True, inverted=True),
    *_telling(
        "track",
        TPR=r"(?<=T)T?P{1,2}\d?R\d?|(?<=\dT)R|(?<=\d[A-Z]T)R|(?<=\dT\d)P{1,2}R",
        AXPR=r"AXP\d?R\d?|(?<=T)VPR", AXRR="AXRR", AXPPR="AXPPR", AXCR="AXCR",
    ),
    *_doubtful("track", TSR=r"(?<=T)T?SR"),
    *_telling(
        "point",
        NWKR=rf"(NWKL?|WNK|NK){_R}", RWKR=rf"(RWKL?|WRK|RK){_R}",
        NWR=rf"(Z\d)?NW[ZL]?{_R}", RWR=rf"(Z\d)?RW[ZL]?{_R}", EWNR="EWNR",
    ),
    *_doubtful(
        "point",
        NWR=f"WN{_R}", RWR=f"WR{_R}", NCR=f"NC{_R}", RCR=f"RC{_R}",
        WWNR="WWNR", WLR=f"WL{_R}", WSR="WSR", WJR="WJR", SCR="SCR",
    ),
    *_telling(
        "signal",
        HHECR=rf"H?HH[EG]C{_R}", HECR=rf"(H[EG]|OFFE)C{_R}", DECR=rf"D[EG]C{_R}",
        RECR=rf"(R[EG]|ONE)C{_R}",
    ),
    *_doubtful(
        "signal",
        HR=rf"H{_R}|GP?R2", HHR=f"HH{_R}", DR=rf"D{_R}|GP?R3", ASR=rf"AL?S{_R}|GNLR",
        UCR=f"UC{_R}", GNR="GN[PR]?R", UYR1="UYR1|U1YR", UYR2="UYR2|U2YR", JSLR="JSLR",
        NJPR="NJPR", UECR=rf"U[EG]C{_R}", UHR=rf"U[HG]{_R}", TSR="TSR", COJR=f"COJ{_R}",
        OVSR="OVSR", OVJSLR="OVJSLR", OVNJPR="OVNJPR", OVCR="OVCR", AMKR=rf"AMKR|AEC{_R}",
        ULR="ULR", EUUYNR="EUUYNR", IBPR="IBPR", IBSR="IBSR", IBRR="IBRR",
    ),
    *_telling("sub_route", TLSR=f"TLS{_R}", TRSR=f"TRS{_R}"),
    *_telling("gate", LXCPR=rf"LXC?P\d?R\d?|LCCK{_R}", LXRR="LXRR"),
    *_doubtful("gate", LXNR="LXNR", LXCR="LXCR", LXLR="LXLR|KNPR", LXER="LXER"),
    *_telling("crank_handle", CHLR=f"CHL{_R}"),
    *_doubtful("crank_handle", CHKR="CHKR|KLCR", CHYR="CHYR", CHNR="CHNR"),
    *_telling(
        "block",
        LCPR="LCPR", TOLR=f"TOL{_R}", SHKR="SHKR", TGTR=f"TGT{_R}", TCFR=f"TCF{_R}", LSSDR="LSSDR",
    ),
    *_doubtful("block", ASCR="ASCR", TAR="TAR", SR="SR", ZR="ZR", HSR="HSR", ASDR="ASDR"),
    *_doubtful("slot", YR=f"Y{_R}", YGR="YGR", YLR="YLR", YNR="YNR"),
)  # fmt: skip

WITHOUT_A_ROLE = r"(EGN|Z\d?U[NR]|DUC|ASW)R"
"""Relays that end like one with a role, but are not it: `S1-EGNR` is no button of a signal S1E."""
SIEMENS_LATCH = r"(?<=[A-Z\d])\([NR]\)(L?R|S)\d?"
"""The halves of an interlocked relay, which rest either way. This pattern sees the brackets."""
SIEMENS_SUB_ROUTE = r"(?P<gear>.+?)[-_ ]*(?:(?P<locked>U\(R\)LR)|U\(N\)LR|[AB]U\([NR]\)S|UDKR)"
OVERLAP = r"OV(?P<signal>S?\d+)(?P<role>SR|JSLR|NJPR)"

NAMED_AS = {
    "signal": r"(S|SH|C|CO|A|G|GS)\d+(SH|I?D|[AB])?|\d+(SH|S|I?D)",
    "slot": r"\w*SLOT\w*|S\d+|EAST|WEST|NORTH|SOUTH",
    "crank_handle": r"CH\d+",
}
"""Gear that its own name tells, whatever relay it has."""
SIGNAL_CONTROLS = ("HR", "HHR", "DR", "ASR", "UCR", "GNR")
"""With one of these a bare number is a signal. With a timer it may be an overlap or a sub-route."""
SIGNAL_KINDS = {
    "shunt": r"SH\d+|\d+SH",
    "calling_on": r"CO?\d+[A-Z]?",
    "automatic": r"A\d+",
    "distant": r"S?\d+I?D",
    "gate": r"GS\d+",
}

CONTACTS = (
    # kind, name, the usual state in alarm
    ("relay_room", r"(RR|RELAYROOM)DOOR\w*|RELAYROOM\w*", "down"),
    ("fuse", r"FUSE\w*", "up"),
    ("eld", r"ELD\w*", "down"),
    ("ips_mains", r"(IPS)?MAINS\w*FAIL", "up"),
    ("ips", r"(INV|IPS|FRBC|DCDC|SMR)\w*FAIL", "up"),
    ("ips_battery", r"(IPS)?BATT\w*LOW", "up"),
    ("ips_call_staff", r"CALLS&?T(STAFF)?", "up"),
    ("tfr", r"\w*TFR\d*", "up"),
    ("fire", r"FIRE\w*", "up"),
    ("spd", r"SPD\w*", "down"),
    ("signal_cancel", r"EGGNR|ERNR", "up"),
    ("subroute_release", r"EUYNR", "up"),
    ("overlap_cancel", r"OYNR", "up"),
    ("button", r"[\w/]+UNP?R|[NR]?WWNR|EWNR", "up"),
    ("sm_key", r"SM[CK]?R|SMS?KEY(IN)?", "up"),
    ("power", r"\w*(AT|MAINS|LOCAL|DG)AVAILABLE", "up"),
    ("relay", r"EUUYNR|COGGNR|GSBR|\w*BPAC[VP]PR|\w*AZTR|EI\w*ACTIVE", "up"),
)

LOADS = {"signals": "SIG", "tracks": "TRK|TRACK", "points": "PNT|POINT", "panel": "PANEL"}
