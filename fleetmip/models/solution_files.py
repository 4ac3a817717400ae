"""Reading the solution that another solver wrote for an exported model."""

import math
import re
from collections import defaultdict
from collections.abc import Iterable, Iterator

from fleetmip.data.lines import Line, lines_of
from fleetmip.models import glpk_files, names
from fleetmip.models.formulation import Formulation, Values
from fleetmip.support.errors import quote

_NAME = r"(?P<name>[A-Za-z_][\w.#]*(?:\([\w.,#]*\))?)"
_NUMBER = r"(?:[-+]?(?:\d[\d.]*(?:[eE][-+]?\d+)?|\.\d+|inf))"
_LAYOUTS = [
    re.compile(pattern)
    for pattern in (
        rf"{_NAME}\s+(?P<value>\S+)(\s+\d+|\s+\(obj:.*\))?",  # HiGHS, also sparse; SCIP; Gurobi
        rf"(\*\*\s*)?\d+\s+{_NAME}\s+(?P<value>\S+)\s+\S+",  # CBC
        # HiGHS, pretty: index, status, bounds, value, dual, type, name
        rf"\d+\s+([A-Z]{{2}}\s+)?({_NUMBER}\s+){{2}}(?P<value>\S+)\s+({_NUMBER}\s+)?([A-Za-z]+\s+)?{_NAME}",
        rf'<variable name="{_NAME}".* value="(?P<value>[^"]*)".*',  # CPLEX
    )
]
_NO_SOLUTION = re.compile(
    r"^(# Primal solution values\s+None|no solution available|solution status: infeasible|"
    r"(Integer |Primal )?Infeasible( -|$)|Model status: Infeasible|Stopped on .*no integer solution)",
    re.IGNORECASE | re.MULTILINE,
)

Entry = tuple[Line, str, tuple[str, ...], str]  # the line, the component, its encoded labels, the value


def says_no_solution(text: str) -> bool:
    return glpk_files.says_no_solution(text) or bool(_NO_SOLUTION.search(text[:1000] + "\n" + text[-1000:]))


def entries(text: str, source: object) -> Iterator[Entry]:
    """Every line that gives a name a value. Rows and headings may be among them."""
    if glpk_files.is_report(text):
        for line, name, value in glpk_files.report_entries(text, source):
            yield line, *names.split(name), value
        return
    for line in lines_of(text, source):
        if line.text.startswith(("# Dual solution", "# Basis")):  # HiGHS goes on to use the same names again
            return
        for layout in _LAYOUTS:
            if len(line.text) < 1000 and (match := layout.fullmatch(line.text)):
                yield line, *names.split(match["name"]), match["value"]
                break


def decode(found: Iterable[Entry], formulation: Formulation) -> Values:
    """The nonzero values of the formulation's decisions, indexed by the instance's own ids."""
    label_of = {names.encode(label): label for label in formulation.labels()}
    values: Values = defaultdict(dict)
    for line, component, labels, text in found:
        if component not in formulation.decisions:
            continue
        value = line.number(text, f"the value of {component}")
        if math.isclose(value, 0, abs_tol=1e-9):
            continue
        for label in labels:
            if label not in label_of:
                raise line.error(
                    f"{quote(label)} is not part of this instance's model; "
                    "was the model exported from another instance, or with other --set values?"
                )
        if len(labels) != formulation.decisions[component]:
            raise line.error(f"{component} should have {formulation.decisions[component]} indices")
        values[component][tuple(label_of[label] for label in labels)] = value
    return values
