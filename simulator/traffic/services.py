"""The kinds of train that run."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Service:
    length_m: float
    top_kmph: float
    acceleration: float
    braking: float
    """Both in m/s²."""
    stopping: float
    """The share of stations that it calls at."""
    dwell_s: tuple[float, float]
    share: float
    shunts: bool = False


EXPRESS = Service(560, 110, 0.35, 0.6, stopping=0.2, dwell_s=(60, 150), share=0.3)
PASSENGER = Service(260, 95, 0.6, 0.7, stopping=0.9, dwell_s=(30, 120), share=0.35)
GOODS = Service(660, 70, 0.18, 0.35, stopping=0.35, dwell_s=(180, 720), share=0.23)
LIGHT_ENGINE = Service(21, 100, 0.8, 0.8, stopping=0.5, dwell_s=(20, 200), share=0.12, shunts=True)

SERVICES = (EXPRESS, PASSENGER, GOODS, LIGHT_ENGINE)
