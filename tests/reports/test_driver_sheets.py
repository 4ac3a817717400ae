"""The page that a driver takes along."""

import html
import os
import re
import shutil
import subprocess

import pytest

from fleetmip.reports.driver_sheets import driver_sheets
from tests.reports.days import day


def sheet_of(problem, stops):
    instance, result = day(problem, stops, 1)
    return result.plan["routes"][0], list(driver_sheets(instance, result.plan))[1]


def words(markup):
    return " ".join(html.unescape(re.sub("<[^>]*>", " ", markup)).split())


def test_stops_are_numbered_and_figures_have_their_units():
    route, sheet = sheet_of("fuelvrp", 3)
    head = words(sheet.partition("</thead>")[0])
    assert head.startswith("Route 1: Ford Transit LWB YJ21 K00 Tuesday deliveries · 3 stops · load ")
    assert f"distance {route['distance'] / 1.609344:.1f} mi leaves at 07:30" in head
    assert head.endswith("no. stop window arrive start leave deliver (lb) load after (lb)")
    assert re.search(r"out for 1 h \d\d min \(driving \d+ min, service 30 min, waiting \d+ min\)", head)
    rows = [words(row) for row in re.findall("<tbody>.*?</tbody>", sheet)]
    starts = ["Leeds Depot", *(f"{at} {route['stops'][at]} " for at in (1, 2, 3)), "Leeds Depot"]
    assert [row[: len(start)] for row, start in zip(rows, starts, strict=True)] == starts
    assert "08:00 \u2013 12:00" in rows[1] and "128 Harrogate Road" in rows[1]


def test_the_floor_shows_each_item_with_the_number_of_its_stop():
    _, sheet = sheet_of("tdvrp", 6)
    assert re.findall(r">(\d+)</text>", sheet) == ["1", "2", "3", "4", "5", "6"]
    # The sixth item lies 0.4 m along a floor of 4.2 m, and 0.5 m across it.
    assert re.findall(r'<rect x="([\d.]+)" y="([\d.]+)"', sheet)[5] == ("95.2", "119.0")
    assert "The floor of route 1 from above, 420 cm long and 200 cm wide" in sheet


@pytest.mark.skipif(
    not (shutil.which("chromium") and shutil.which("pdftotext")), reason="needs chromium and poppler"
)
@pytest.mark.slow
@pytest.mark.parametrize("paper", ["A4", "Letter"])
@pytest.mark.parametrize(
    ("problem", "stops", "pages"), [("evrp", 20, 1), ("tdvrp", 20, 1), ("fuelvrp", 40, 2)]
)
def test_twenty_stops_fit_a_page_and_each_page_names_its_route(problem, stops, pages, paper, tmp_path):
    day(problem, stops, 1)[1].report(report := tmp_path / "report.html")
    report.write_text(report.read_text().replace("@page {", f"@page {{ size: {paper};"))
    quiet = "disable-gpu no-first-run disable-background-networking disable-component-update disable-sync"
    flags = [f"--{flag}" for flag in f"headless {quiet} no-pdf-header-footer".split()]
    flags += [f"--user-data-dir={tmp_path / 'profile'}"] + ["--no-sandbox"] * (os.geteuid() == 0)
    pdf = tmp_path / "report.pdf"
    subprocess.run(
        ["chromium", *flags, f"--print-to-pdf={pdf}", report.as_uri()], capture_output=True, check=True
    )
    text = subprocess.run(["pdftotext", pdf, "-"], capture_output=True, text=True, check=True).stdout
    sheets = [page for page in text.split("\f") if "Address:" in page or "from above" in page]
    assert [page.startswith("Route 1") for page in sheets] == [True] * pages
