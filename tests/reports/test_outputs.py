import csv
import json
import os
import re
import shutil
import subprocess
from html.parser import HTMLParser

import openpyxl
import pytest

import fleetmip
from fleetmip.problems.registry import BUILT_IN
from fleetmip.reports.progress import progress_chart
from tests.helpers import case, run, shops, street

NASTY = ["<script>alert(1)</script>", "=1+1", '"><img src=x>', "تهران\x00", "@SUM(A1)", "007", "-5", "$\\x{$"]


def renamed(value, names):
    if isinstance(value, dict):
        own = {key: renamed(child, names) for key, child in value.items()}
        return own | ({"lat": 50 + own["y"] / 100, "lon": 350 + own["x"] / 100} if "x" in own else {})
    if isinstance(value, list):
        return [renamed(child, names) for child in value]
    return names.get(value, value) if isinstance(value, str) else value


@pytest.fixture(scope="module", params=BUILT_IN)
def result(request):
    """Of each bundled example, with awkward ids and with places on the globe."""
    instance = fleetmip.read(f"example:{request.param}")
    ids = instance.ids
    if request.param == "bifuel":
        trips = fleetmip.solve(instance, method="heuristic").to_frame()
        ids = list(dict.fromkeys([*trips["origin"], *ids]))
    names = dict(zip([name for name in ids if name[0] not in "DW"], NASTY, strict=False))
    document = renamed(instance.to_dict(), names) | {"name": NASTY[0]}
    return fleetmip.solve(fleetmip.read(document), method="heuristic", iterations=20)


class Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.tags, self.links, self.texts = [], [], []
        self.feed(path.read_text())

    def handle_starttag(self, tag, attributes):
        self.tags.append(tag)
        self.links += [value for name, value in attributes if name in ("src", "href")]

    def handle_data(self, data):
        self.texts.append(data)


def test_the_report_stands_alone_and_keeps_ids_as_text(result, tmp_path):
    result.report(tmp_path / "report.html")
    page = Page(tmp_path / "report.html")
    assert ("script" in page.tags, page.tags.count("img")) == (False, 2)
    assert all(link.startswith("data:") for link in page.links)
    assert {*NASTY[:3], "تهران\\x00", f"{result.objective:.4f}", *result.breakdown} <= set(page.texts)


@pytest.mark.skipif(shutil.which("chromium") is None, reason="chromium is not installed")
@pytest.mark.slow
def test_a_browser_opens_the_report_without_a_word_in_its_console(result, tmp_path):
    def console(name):
        quiet = "disable-gpu disable-quic no-first-run disable-background-networking disable-component-update"
        flags = [
            f"--{flag}" for flag in f"headless {quiet} disable-sync enable-logging=stderr dump-dom".split()
        ]
        flags += [f"--user-data-dir={tmp_path / name}.profile"] + ["--no-sandbox"] * (os.geteuid() == 0)
        done = subprocess.run(
            ["chromium", *flags, (tmp_path / name).as_uri()], capture_output=True, text=True, check=True
        )
        assert "<h2>Tables</h2>" in done.stdout
        return re.findall(r".*CONSOLE.*", done.stderr)

    result.report(tmp_path / "report.html")
    assert console("report.html") == []
    if result.problem == "evrp":  # once, to show that a message would be heard
        (tmp_path / "spoilt.html").write_text((tmp_path / "report.html").read_text() + "<script>1</script>")
        assert console("spoilt.html")


def test_the_workbook_has_every_table_and_no_formula(result, tmp_path):
    result.write(tmp_path / "plan.xlsx")
    book = openpyxl.load_workbook(tmp_path / "plan.xlsx")
    assert book.sheetnames == ["summary", *BUILT_IN[result.problem].tables(result.plan)]
    assert dict(book["summary"].values)["objective"] == pytest.approx(result.objective)
    for name in book.sheetnames[1:]:
        frame = result.to_frame(name)
        assert (next(book[name].values), book[name].max_row) == (tuple(frame.columns), len(frame) + 1)
    kinds = {
        cell.value: cell.data_type
        for sheet in book
        for row in sheet
        for cell in row
        if isinstance(cell.value, str)
    }
    assert (set(kinds.values()), {"=1+1", "007"} <= kinds.keys()) == ({"s"}, True)


def test_the_csv_file_marks_what_looks_like_a_formula(result, tmp_path):
    result.write(tmp_path / "plan.csv")
    with (tmp_path / "plan.csv").open(encoding="utf-8-sig", newline="") as stream:
        header, *rows = csv.reader(stream)
    assert (header, len(rows)) == (list(result.to_frame().columns), len(result.to_frame()))
    assert {"'=1+1", "'@SUM(A1)", "007", "-5"} <= {cell for row in rows for cell in row}


def test_geojson_has_every_site_with_its_longitude_first(result, tmp_path):
    result.write(tmp_path / "plan.geojson")
    features = json.loads((tmp_path / "plan.geojson").read_text())["features"]
    points = {
        f["properties"]["id"]: f["geometry"]["coordinates"]
        for f in features
        if f["geometry"]["type"] == "Point"
    }
    assert set(NASTY[:4]) <= points.keys()
    assert all(-11 < lon < -8 and 49 < lat < 52 for lon, lat in points.values())
    lines = [f for f in features if f["geometry"]["type"] == "LineString"]
    assert lines
    for feature in lines:
        own = feature["properties"]
        assert feature["geometry"]["coordinates"] == [
            points[name] for name in own.get("stops") or (own["from"], own["to"])
        ]


def test_the_chart_ends_at_the_results_own_figures():
    seen = []
    result = fleetmip.solve(shops(), progress=seen.append)
    best, _, bound, _ = progress_chart(seen, result).axes[0].lines
    assert (best.get_ydata()[-1], bound.get_ydata()[-1]) == (result.objective, result.bound)
    assert bound.get_ydata()[0] >= bound.get_ydata()[-1]


def test_without_a_plan_the_report_says_why(tmp_path):
    result = fleetmip.solve(case("evrp-too-heavy"))
    result.report(tmp_path / "report.html")
    assert any(
        "proven that there is no plan. Customer" in text for text in Page(tmp_path / "report.html").texts
    )
    with pytest.warns(fleetmip.FleetmipWarning, match="not written, for there is no plan"):
        result.write(tmp_path / "plan.csv")


def test_the_commands_write_reports_and_refuse_the_impossible_before_solving(tmp_path):
    fleetmip.write(street(), instance := tmp_path / "street.json")
    done = run("solve", instance, "--out", tmp_path / "result.json", "--report", tmp_path / "a.html")
    assert (done.returncode, "Progress" in Page(tmp_path / "a.html").texts) == (0, True)
    done = run(
        "check",
        instance,
        tmp_path / "result.json",
        "--out",
        tmp_path / "plan.xlsx",
        "--report",
        tmp_path / "b.html",
    )
    assert (done.returncode, "Progress" in Page(tmp_path / "b.html").texts) == (0, False)
    assert openpyxl.load_workbook(tmp_path / "plan.xlsx")["stops"].max_row == 5
    for flag, name, message in (
        ("--out", "p.geojson", "needs lat and lon, but the depot 'D'"),
        ("--report", "p.txt", "end in .html"),
    ):
        done = run("solve", instance, flag, tmp_path / name)
        assert (done.returncode, done.stdout, message in done.stderr) == (2, "", True)
