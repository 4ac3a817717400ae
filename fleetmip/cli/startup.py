"""A shortcut at start-up that suits a process of our own, and so is not taken by the library."""

import sys
from importlib import import_module
from types import ModuleType

_UNUSED = ("scipy.stats", "scipy.integrate", "scipy.spatial")


def import_pyomo_lightly() -> None:
    """Import Pyomo without three parts of SciPy that no solve uses, which take a third of a small solve's
    time.

    Stand-ins satisfy that import and are then removed, so SciPy still loads the real parts on demand.
    """
    import_module("scipy")
    absent = [name for name in _UNUSED if name not in sys.modules]
    sys.modules.update({name: ModuleType(name) for name in absent})
    try:
        import_module("pyomo.common.dependencies")
    finally:
        for name in absent:
            del sys.modules[name]
