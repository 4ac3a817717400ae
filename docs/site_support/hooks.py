"""What MkDocs does to the pages beyond Markdown: mathematics, and the docstrings of the public names."""

import html
import re
from typing import Any

from latex2mathml.converter import convert

import fleetmip

#: GitHub's inline mathematics, after Markdown has taken its backticks for code.
_MATHEMATICS = re.compile(r"(<p>)?\$<code>(.*?)</code>\$(</p>)?")
#: Of a class that users extend, only these members are public.
_MEMBERS = {
    "Problem": "instance_type check formulation heuristic generator infeasibility_reasons quick_bound "
    "tables describe draw",
    "Formulation": "fill write read labels restriction size",
    "Heuristic": "",
    "HeuristicTask": "stop_reason",
}


def on_page_markdown(markdown: str, **_: Any) -> str:
    names = sorted(fleetmip.__all__, key=lambda name: (name[0].isupper(), name))
    return markdown.replace("<!-- docstrings -->", "\n".join(map(_directive, names)))


def on_page_content(content: str, **_: Any) -> str:
    """Turn the mathematics into MathML, which needs no script and no network."""

    def mathml(found: re.Match[str]) -> str:
        before, formula, after = found.groups("")
        return (
            before
            + convert(html.unescape(formula), display="block" if before and after else "inline")
            + after
        )

    return _MATHEMATICS.sub(mathml, content)


def _directive(name: str) -> str:
    members = _MEMBERS.get(name, "" if name.endswith("Instance") and name != "Instance" else None)
    options = "" if members is None else f"    options:\n      members: {members.split()}\n"
    return f"::: fleetmip.{name}\n{options}"
