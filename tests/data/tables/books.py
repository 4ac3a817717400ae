"""Small workbooks of each problem, as rows by sheet, for tests to vary."""

import datetime as dt

import openpyxl

T = dt.time
VANS = [("Id", "Capacity (kg)", "Speed (km/h)"), ("V", 1000, 30)]
SITES = [
    ("Name", "Type", "Lat", "Lon"),
    ("Yard", "depot", 53.8, -1.5),
    ("A", "customer", 53.85, -1.55),
    ("B", "customer", 53.75, -1.45),
]
MATRIX = [(None, "Yard", "A", "B"), ("Yard", 0, 8, 10), ("A", 8, 0, 5), ("B", 10, 5, 0)]
ROADS = [("From", "To", "Length (km)"), ("West", "Mid", 40), ("Mid", "East", 61)]
TRIPS = [("Origin", "Destination", "Trips"), ("West", "East", 100)]
TOWNS = [("Name", "Population"), ("West", 800), ("Mid", 200), ("East", 260)]
ITEMS = [("Customer", "Width (mm)", "Length (mm)", "Count"), ("A", 800, 1200, 2), ("B", 1000, 1200, 3)]


def save(path, sheets, touch=lambda book: None):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(list(row))
    touch(book)
    book.save(path)
    return path


def stops(*columns):
    """The three sites, with further columns given as (heading, depot, A, B)."""
    return [(*row, *more) for row, *more in zip(SITES, *columns, strict=True)]


def day(*columns, **sheets):
    return {"Stops": stops(*columns), "Vans": VANS, "Settings": [("windows", "start")]} | sheets


def electric(*settings, **sheets):
    return {
        "Stops": stops(("Load (kg)", None, 5, 5), ("Window", "07:00-18:00", None, None)),
        "Settings": [("Capacity (kg)", 900), ("Battery (kWh)", 68), ("speed (km/h)", 50), *settings],
    } | sheets


def loaded(*settings, **sheets):
    return {
        "Stops": stops(("Weight (kg)", None, 5, 5), ("Service (min)", None, 15, 15)),
        "Settings": [
            ("vehicles", 1),
            ("Capacity (kg)", 3000),
            ("Floor width (m)", 2.4),
            ("Floor length (m)", 6),
            *settings,
        ],
    } | sheets


def siting(**sheets):
    return {"nodes": TOWNS, "Roads": ROADS, "Settings": [("Range (km)", 100), ("Stations", 1)]} | sheets


def window(site):
    return site.earliest, site.latest
