"""Reads a station file (docs/station-file.md) into a `Plan`, or refuses it with every error."""

from stations.station_file.loader import (
    MAX_BYTES,
    Check,
    StationFile,
    parse_plan,
    plain_data,
    read_plan,
    read_station_file,
    register_check,
)
from stations.station_file.problems import Problem, StationFileError

__all__ = [
    "MAX_BYTES",
    "Check",
    "Problem",
    "StationFile",
    "StationFileError",
    "parse_plan",
    "plain_data",
    "read_plan",
    "read_station_file",
    "register_check",
]
