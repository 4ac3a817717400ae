"""The units that are known, and their sizes."""

#: By base quantity, the size of each unit in the first, which is the standard one.
SIZES: dict[str, dict[str, float]] = {
    "distance": {"km": 1, "m": 1e-3, "mi": 1.609344, "cm": 1e-5, "mm": 1e-6, "ft": 3.048e-4, "in": 2.54e-5},
    "time": {"min": 1, "s": 1 / 60, "h": 60},
    "load": {"kg": 1, "g": 1e-3, "t": 1000, "lb": 0.45359237},
    "energy": {"kWh": 1, "Wh": 1e-3, "MWh": 1000},
    "size": {"m": 1, "cm": 1e-2, "mm": 1e-3, "ft": 0.3048, "in": 0.0254, "km": 1000, "mi": 1609.344},
}
