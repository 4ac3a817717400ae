"""What the makers of random instances have in common."""

import random
from abc import abstractmethod
from pathlib import Path
from typing import Annotated, Any

from pydantic import BeforeValidator

from fleetmip.data.documents import Document
from fleetmip.support.schema import Record, Seed

#: The path of a public file on which an instance is built.
BaseFile = Annotated[str | None, BeforeValidator(lambda path: str(path) if isinstance(path, Path) else path)]


class InstanceGenerator(Record):
    """A maker of random instances. Its fields are the sizes that `fleetmip.generate` takes, and the seed."""

    seed: Seed = 0

    @abstractmethod
    def document(self) -> Document:
        """The fields of an instance, as they would stand in a JSON file."""


class Draws:
    """Random numbers from `random()` alone, whose sequence Python keeps the same from version to version."""

    def __init__(self, seed: int) -> None:
        self.share = random.Random(seed).random

    def between(self, low: float, high: float, digits: int = 1) -> float:
        return round(low + (high - low) * self.share(), digits)

    def whole(self, low: int, high: int) -> int:
        """Draw a whole number from `low` to `high`, both included."""
        return low + int((high - low + 1) * self.share())

    def point(self, low: float, high: float) -> tuple[float, float]:
        return self.between(low, high), self.between(low, high)

    def place(self, low: float, high: float) -> dict[str, Any]:
        return dict(zip("xy", self.point(low, high), strict=True))
