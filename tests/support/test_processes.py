import pytest

from fleetmip.support.processes import cause_of_failure

TRACEBACK = 'Traceback (most recent call last):\n  File "a.py", line 1\n    f()\n{}\n'


@pytest.mark.parametrize(
    ("code", "output", "cause"),
    [
        (-9, "Compiling the search.\n", "signal 9"),
        (3, "\n", "exit code 3"),
        (3, "Reading\nNo licence\n\n", "exit code 3: No licence"),
        (
            1,
            TRACEBACK.format("KeyError") + TRACEBACK.format("OSError: full\nmore"),
            "exit code 1: OSError: full",
        ),
    ],
)
def test_the_cause_of_a_failure(code, output, cause):
    assert cause_of_failure(code, output) == cause
