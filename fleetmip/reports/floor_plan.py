"""The floor of one vehicle as inline SVG, for its driver's sheet."""

from html import escape

from fleetmip.data.plan_units import Unit
from fleetmip.data.verdict import Plan
from fleetmip.support.arrays import Floats
from fleetmip.support.errors import printable

_LENGTH = 1000.0  # of the drawing


def floor_plan(floor: Floats, route: Plan, number: int, size: Unit) -> str:
    """Draw the floor with its length across the page. Each item bears the number of its stop."""
    width, length = floor.tolist()
    scale = _LENGTH / max(width, length)
    shapes = [f'<rect class="bed" width="{scale * length:.1f}" height="{scale * width:.1f}"/>']
    for item in route["loading"]:
        left, top, across, down = (scale * item[key] for key in ("y", "x", "length", "width"))
        stop = str(route["stops"].index(item["customer"]))
        letter = min(0.11 * scale * width, 0.85 * down, 1.3 * across / len(stop))
        middle = f'x="{left + across / 2:.1f}" y="{top + down / 2:.1f}"'
        shapes += [
            f'<rect x="{left:.1f}" y="{top:.1f}" width="{across:.1f}" height="{down:.1f}"/>',
            f'<text {middle} font-size="{letter:.1f}">{stop}</text>',
        ]
    caption = (
        f"The floor of route {number} from above, {size.text(length)} long and {size.text(width)} wide. "
        f"Each item has the number of its stop. The items cover {route['floor_used_percent']:.0f} %."
    )
    view = f"-4 -4 {scale * length + 8:.1f} {scale * width + 8:.1f}"
    return (
        f'<figure class="floor"><svg viewBox="{view}" role="img" aria-label="The floor">'
        f"{''.join(shapes)}</svg><figcaption>{escape(printable(caption))}</figcaption></figure>"
    )
