"""The examples in the README and the docs run as they stand."""

import json
import re
import shlex
import shutil
import subprocess

import pytest

import fleetmip
from fleetmip.problems.registry import BUILT_IN
from fleetmip.solving.options import configure
from tests.helpers import COMMAND, ROOT, case, lane, public_data

PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(language):
    return [
        block
        for page in PAGES
        for block in re.findall(rf"```{language}\n(.*?)```", page.read_text(), re.DOTALL)
    ]


def examples_of(page):
    """Each block that is to be run or saved, as its language, the file's name if it has one, and its text."""
    found = re.findall(r'```(\w+)(?: title="(.*?)")?\n(.*?)```', page.read_text(), re.DOTALL)
    return [block for block in found if block[0] in ("python", "sh") or block[1]]


def run_commands(block, folder):
    """As they stand, but for long time limits."""
    for line in re.sub(r"--time-limit \d+", "--time-limit 2", block).splitlines():
        program, *arguments = shlex.split(line, comments=True)
        if program != "fleetmip" and shutil.which(program) is None:
            pytest.skip(f"{program} is not installed")
        if "ireland" in arguments:
            shutil.copytree(public_data("networks", "ireland"), folder / "ireland")
        command = [*(COMMAND if program == "fleetmip" else [program]), *arguments]
        done = subprocess.run(command, cwd=folder, capture_output=True, text=True, check=False)
        assert done.returncode == 0, line + done.stderr


@pytest.mark.filterwarnings("ignore:the warm start is dropped", "ignore:the model's objective was changed")
@pytest.mark.parametrize("page", list(filter(examples_of, PAGES)), ids=lambda page: page.name)
@pytest.mark.slow
def test_examples(page, tmp_path, monkeypatch):
    """A page's examples run in turn, and every `result` that they leave is optimal."""
    monkeypatch.chdir(tmp_path)
    names = {"__name__": "example"}
    for language, name, text in examples_of(page):
        if name:
            (tmp_path / name).parent.mkdir(exist_ok=True)
            (tmp_path / name).write_text(text)
        elif language == "sh":
            run_commands(text, tmp_path)
        else:
            exec(text, names)
            assert "result" not in names or names["result"].status == "optimal"


def toml_of(page):
    return re.findall(r"```toml\n(.*?)```", (ROOT / f"docs/{page}.md").read_text(), re.DOTALL)[0]


def numbered_in(model):
    """Each component whose doc begins with an equation's number, with that number."""
    docs = ((part.name, re.match(r"\((\d+[a-z]?)\)", part.doc or "")) for part in model.component_objects())
    return {(number[1], name) for name, number in docs if number}


@pytest.mark.parametrize("topic", [*BUILT_IN, "benders"])
def test_the_printed_model_has_the_numbers_and_names_of_the_built_one(topic):
    if topic == "benders":
        shapes = [{"part": "master", "cuts": kind} for kind in ("single", "multi")]
        shapes += [{"part": part} for part in ("subproblem", "dual", "pareto")]
        models = [fleetmip.build(case("bifuel-steady"), "paper", **shape) for shape in shapes]
    else:
        fields = {"windows": "finish", "max_duration": 1000} if topic == "fuelvrp" else {}
        models = [fleetmip.build(fleetmip.read(f"example:{topic}", **fields), "paper")]
    rows = re.findall(
        r"^\| \((\w+)\) \| \$`.*\| (`.*`) \|$", (ROOT / f"docs/{topic}.md").read_text(), re.MULTILINE
    )
    printed = {(number, name) for number, names in rows for name in re.findall(r"\w+", names)}
    built = set().union(*map(numbered_in, models))
    # A variable that makes a row linear has that row's number, and is printed among the domains.
    assert {name for _, name in printed} | {"G", "L"} >= {name for _, name in built}
    assert {pair for pair in printed if pair[1].startswith("eq")} == {
        p for p in built if p[1].startswith("eq")
    }
    assert all(any(model.component(name) is not None for model in models) for _, name in printed)


def test_the_files_that_the_architecture_names_exist():
    named = re.findall(r"`(\w+/[\w/]+\.py)`", (ROOT / "docs/architecture.md").read_text())
    assert len(named) > 10
    assert [name for name in named if not any(ROOT.glob(f"[ft]*/**/{name.removeprefix('tests/')}"))] == []


def test_instance_and_config(tmp_path):
    assert fleetmip.read(json.loads(blocks("json")[0])).name == "two customers"
    (tmp_path / "run.toml").write_text(toml_of("solving"))
    assert configure(tmp_path / "run.toml").solver == "scip"


@pytest.mark.parametrize(
    ("topic", "formulation", "shape"),
    [
        *(("evrp", name, {}) for name in ("paper", "strong")),
        *(("tdvrp", name, {}) for name in ("paper", "strong")),
        *(("fuelvrp", name, {}) for name in ("paper", "strong")),
        *(("lrp", name, {}) for name in ("paper", "strong")),
        *(("bifuel", name, {}) for name in ("paper", "strong", "frlm")),
        ("columns", "routes", {}),
        *(("benders", "paper", {"part": part}) for part in ("subproblem", "dual", "pareto")),
        *(("benders", "paper", {"part": "master", "cuts": kind}) for kind in ("single", "multi")),
    ],
)
def test_the_page_names_every_row_and_variable(topic, formulation, shape):
    instance = {
        "evrp": case("evrp-zero-demand", max_vehicles=1),
        "tdvrp": lane(period_factors=[0, 1], capacity=2, vehicles=2),
        "fuelvrp": case(
            "fuelvrp-zero-demand", windows="start", depot={"id": "D", "x": 50, "y": 50, "latest": 400}
        ),
        "columns": case("evrp-basic"),
        "lrp": case("lrp-basic"),
    }.get(topic, case("bifuel-steady"))
    model, page = fleetmip.build(instance, formulation, **shape), (ROOT / f"docs/{topic}.md").read_text()
    names = [part.name for part in model.component_objects() if part.ctype.__name__ != "Set"]
    assert [name for name in names if not re.search(rf"`{name}\b", page)] == []


@pytest.mark.parametrize("formulation", ["paper", "strong"])
@pytest.mark.parametrize(
    "name", ["evrp-partial", "evrp-missing-roads", "fuelvrp-shift", "fuelvrp-missing-roads"]
)
def test_the_pages_name_every_row_and_variable_of_the_working_day(name, formulation):
    instance = fleetmip.read(ROOT / f"tests/cases/extensions/{name}.json", unserved_penalty=500)
    pages = "".join((ROOT / f"docs/{topic}.md").read_text() for topic in (instance.problem, "working-day"))
    names = [
        part.name
        for part in fleetmip.build(instance, formulation).component_objects()
        if part.ctype.__name__ != "Set"
    ]
    assert [name for name in names if not re.search(rf"`{name}\b", pages)] == []


def test_links_lead_somewhere():
    links = [(page, link) for page in PAGES for link in re.findall(r"\]\(([^)]+)\)", page.read_text())]
    assert links
    for page, link in links:
        name, _, anchor = link.partition("#")
        target = page.parent / name if name else page
        assert target.exists(), link
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(), re.MULTILINE)
            assert anchor in [
                re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings
            ], link
