"""The names of the sites on a map, placed so that none covers another name or a site."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.lines import Line2D
from matplotlib.text import Text
from matplotlib.transforms import IdentityTransform

from fleetmip.support.arrays import Floats

_SIZE, _MARKER, _NUMBER = 8.0, 3.5, 7.0  # in points
_REACHES = (4, 10, 18, 28, 40, 55, 75)
#: It keeps a name legible where routes pass beneath it.
_BACKING = {"boxstyle": "square,pad=0", "facecolor": "white", "alpha": 0.7, "linewidth": 0}
_DIRECTIONS = [(1, 1), (-1, 1), (1, -1), (-1, -1), (1, 0), (-1, 0), (0, 1), (0, -1)]


class Names(Artist):
    """They are placed when they are drawn, since only then is the size of the map known."""

    zorder = 5

    def __init__(self, names: Sequence[str], points: Floats, numbers: Floats | None = None) -> None:
        """`numbers` are the points of the routes' numbers, which stay uncovered too."""
        super().__init__()
        self._numbers = np.zeros((0, 2)) if numbers is None else numbers
        self._texts, self._points = (
            [Text(text=name, fontsize=_SIZE, parse_math=False, bbox=_BACKING) for name in names],
            points,
        )
        #: After drawing, the corners of each name on the canvas.
        self.boxes: Floats = np.zeros((0, 4))
        self.set_in_layout(False)

    def draw(self, renderer: Any) -> None:
        assert self.axes is not None
        sites, unit = self.axes.transData.transform(self._points), renderer.points_to_pixels(1.0)
        marks = np.vstack([sites, self.axes.transData.transform(self._numbers)])
        reaches = unit * np.repeat([_MARKER, _NUMBER], [len(sites), len(self._numbers)])[:, None]
        taken, frame = np.hstack([marks - reaches, marks + reaches]), self.axes.bbox.extents
        for text, site in zip(self._texts, sites, strict=True):
            text.set(figure=self.figure, transform=IdentityTransform(), verticalalignment="bottom")
            size = np.array(text.get_window_extent(renderer).size)
            corners = np.array(
                [
                    site + np.multiply(way, reach * unit + size / 2) - size / 2
                    for reach in _REACHES
                    for way in _DIRECTIONS
                ]
            )
            boxes = np.hstack([corners, corners + size])
            shared = np.minimum(boxes[:, None, 2:], taken[:, 2:]) - np.maximum(
                boxes[:, None, :2], taken[:, :2]
            )
            outside = np.maximum(frame[:2] - boxes[:, :2], boxes[:, 2:] - frame[2:]).clip(0).sum(axis=1)
            best = int(np.argmin(shared.clip(0).prod(axis=2).sum(axis=1) + outside * size[1]))
            taken = np.vstack([taken, boxes[best]])
            if best >= len(_DIRECTIONS):  # it is far enough to need a line
                line = Line2D(
                    *zip(site, np.clip(site, boxes[best, :2], boxes[best, 2:]), strict=True),
                    color="0.5",
                    linewidth=0.5,
                )
                line.set(figure=self.figure, transform=IdentityTransform())
                line.draw(renderer)
            text.set_position(tuple(corners[best]))
            text.draw(renderer)
        self.boxes = taken[len(marks) :]
