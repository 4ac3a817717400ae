"""Concave functions in a linear model, each bounded from above by tangents."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from fleetmip.support.arrays import Floats


@dataclass(frozen=True)
class Curves:
    """Each height is to lie on its curve at its argument, and the objective gains from raising it.

    `value` and `slope` take an argument for each curve, or several such rows.
    """

    arguments: Sequence[Any]
    heights: Sequence[Any]
    value: Callable[[Floats], Floats]
    slope: Callable[[Floats], Floats]

    def tangents(self, points: Floats) -> tuple[Floats, Floats]:
        """The slopes of the tangents at these points, and their heights at 0."""
        slopes, heights = self.slope(points), self.value(points)
        slopes[abs(slopes * points) < 1e-12 * heights] = 0  # mere rounding, at a curve's peak
        return slopes, heights - slopes * points

    def greatest_excess(self, points: Floats, lower: Floats, upper: Floats) -> Floats:
        """How far above its curve each height can lie, under the tangents at these rows of points.

        That is greatest where two neighbours cross, or at an end.
        """
        points = np.sort(points, axis=0)
        slopes, intercepts = self.tangents(points)
        bend = slopes[:-1] - slopes[1:]
        crossings = np.divide(intercepts[1:] - intercepts[:-1], bend, out=points[1:].copy(), where=bend > 0)
        corners = np.vstack([lower, np.clip(crossings, points[:-1], points[1:]), upper])
        line = np.append(0, np.arange(len(points)))
        return np.maximum(0, (intercepts[line] + slopes[line] * corners - self.value(corners)).max(axis=0))
