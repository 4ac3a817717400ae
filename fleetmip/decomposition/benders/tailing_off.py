"""When to stop cutting at a node, and branch."""

import math

_LEAST_GAIN = 0.02  # of the gap, over a window of rounds
_ROOT_WINDOW, _NODE_WINDOW = (3, 30), 2
_ROOT_ROUNDS, _NODE_ROUNDS = 10, 10  # at the root that is for each integer variable


class TailingOff:
    """Cuts tail off when a window of rounds has closed little of the gap, or when there have been too many.

    Both limits grow with the number of integer variables, since a small master is quickly enumerated.
    """

    def __init__(self, integers: int) -> None:
        self._integers, self._node = integers, -1
        self._values: list[float] = []

    def has_begun(self, node: int, is_root: bool, value: float, incumbent: float) -> bool:
        """Note the value of a node's LP before a round of cuts."""
        if node != self._node:
            self._node, self._values = node, []
        (values := self._values).append(value)
        if not self._integers:
            return False
        window = min(max(self._integers // 2, _ROOT_WINDOW[0]), _ROOT_WINDOW[1]) if is_root else _NODE_WINDOW
        if len(values) > (_ROOT_ROUNDS * self._integers if is_root else _NODE_ROUNDS):
            return True
        gap = incumbent - value if math.isfinite(incumbent) else value - values[len(values) // 2]
        return len(values) > window and value - values[-1 - window] <= _LEAST_GAIN * gap
