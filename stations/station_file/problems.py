"""What can be wrong with a station file."""

from collections.abc import Iterable
from typing import NamedTuple


class Problem(NamedTuple):
    line: int
    message: str

    def __str__(self) -> str:
        return f"line {self.line}: {self.message}"


class StationFileError(ValueError):
    """The file is refused whole. `problems` holds every error, in the order of the file."""

    def __init__(self, problems: Iterable[Problem], filename: str = "") -> None:
        self.problems = sorted(set(problems))
        place = f"{filename}, " if filename else ""
        super().__init__("\n".join(f"{place}{problem}" for problem in self.problems))
