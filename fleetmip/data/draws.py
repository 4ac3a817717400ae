"""Random numbers for the generators."""

import random
from typing import Any


class Draws:
    """Only `random()` is drawn on: Python keeps its sequence the same from version to version."""

    def __init__(self, seed: int) -> None:
        self.share = random.Random(seed).random

    def between(self, low: float, high: float, digits: int = 1) -> float:
        return round(low + (high - low) * self.share(), digits)

    def whole(self, low: int, high: int) -> int:
        """Both ends included."""
        return low + int((high - low + 1) * self.share())

    def point(self, low: float, high: float) -> tuple[float, float]:
        return self.between(low, high), self.between(low, high)

    def place(self, low: float, high: float) -> dict[str, Any]:
        return dict(zip("xy", self.point(low, high), strict=True))
