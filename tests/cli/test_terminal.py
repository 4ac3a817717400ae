"""Live progress and Ctrl-C, on a pseudo-terminal."""

import os
import re
import select
import signal
import subprocess

import pytest

import fleetmip
from tests.helpers import COMMAND, IN_PROCESS, needs

pty = pytest.importorskip("pty")


@pytest.mark.parametrize("stage", ["search", *IN_PROCESS, needs("cbc", "cbc")])
@pytest.mark.slow
def test_progress_is_shown_and_ctrl_c_keeps_the_plan(tmp_path, stage):
    instance = fleetmip.generate("evrp", customers=200 if stage == "search" else 25)
    fleetmip.write(instance, tmp_path / "instance.json")
    how = [] if stage == "search" else ["--method", "milp", "--solver", stage]
    screen, terminal = pty.openpty()
    with subprocess.Popen(
        [*COMMAND, "solve", "instance.json", "--time-limit", "120", "--out", "plan.json", *how],
        cwd=tmp_path,
        env=os.environ | {"TERM": "xterm", "COLUMNS": "120"},
        stdout=subprocess.PIPE,
        stderr=terminal,
        text=True,
    ) as process:
        shown, wanted = "", rf"[\d.]+/120 s  best [\d.]+  bound [\d.]+  gap [\d.]+ %  {stage}"
        while len(re.findall(wanted, shown)) < 4 and process.poll() is None:
            if select.select([screen], [], [], 1)[0]:
                shown += os.read(screen, 4096).decode(errors="replace")
        process.send_signal(signal.SIGINT)
        summary, _ = process.communicate()
    os.close(screen)
    os.close(terminal)
    assert process.returncode == 130
    assert "feasible (interrupted)" in summary
    assert fleetmip.read_result(tmp_path / "plan.json", instance).objective > 0


def test_files_are_written_though_nobody_reads_the_summary(tmp_path):
    outputs = ["--out", "plan.json", "--plot", "plan.png", "--report", "plan.html"]
    reader, writer = os.pipe()
    os.close(reader)
    command = [*COMMAND, "solve", "example:bifuel", *outputs]
    subprocess.run(
        command, cwd=tmp_path, stdout=writer, env=os.environ | {"PYTHONUNBUFFERED": "1"}, check=False
    )
    os.close(writer)
    assert {path.name for path in tmp_path.iterdir()} == set(outputs[1::2])
