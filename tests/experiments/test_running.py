"""Saving, resuming, crashes and clusters."""

import json
import os
import shutil
import signal
import subprocess
import sys
from contextlib import ExitStack
from pathlib import Path

import distributed
import pandas
import pytest

import fleetmip
from fleetmip.experiments.worker_process import WorkerProcess
from tests.experiments.small import PLAN, RUNS, comparable, saved, wait_until
from tests.helpers import CASES, COMMAND, ROOT, case, optimum_of, run


def test_the_table_holds_what_solve_gives(undisturbed):
    _, out, table = undisturbed
    row = table.iloc[-2]
    instance = fleetmip.generate("evrp", 3, customers=30).replace(vehicle_cost=50)
    assert (len(table), row["instance"], row["variant"], row["seed"]) == (RUNS, instance.name, "short", 0)
    assert row["objective"] == pytest.approx(
        fleetmip.solve(instance, method="heuristic", iterations=3).objective
    )
    assert row["excess"] == pytest.approx(row["objective"] / table["objective"][-4:].min() - 1)
    assert row["machine.fleetmip"] == fleetmip.__version__
    assert (out / "main.png").read_bytes().startswith(b"\x89PNG")


def test_the_paired_test_is_students(undisturbed):
    _, out, table = undisturbed
    means = table.pivot_table("objective", ["instance", "set.vehicle_cost"], "variant")
    differences = means["short"] - means["long"]
    [test] = pandas.read_csv(out / "tests.csv").itertuples()
    assert (test.pairs, test.t) == (6, pytest.approx(differences.mean() / differences.std() * 6**0.5))
    assert test.p_wilcoxon == pytest.approx(2 / 2**6)  # all six lean one way


@pytest.mark.parametrize(("ending", "code"), [(signal.SIGKILL, -9), (signal.SIGINT, 130)])
@pytest.mark.slow
def test_a_study_that_is_ended_resumes_and_repeats_nothing(undisturbed, tmp_path, ending, code):
    plan, _, table = undisturbed
    with subprocess.Popen([*COMMAND, "experiment", plan, "--out", tmp_path]) as process:
        wait_until(lambda: len(saved(tmp_path)) >= 3)
        process.send_signal(ending)
    before = saved(tmp_path)
    assert (process.returncode, len(before) < RUNS) == (code, True)
    assert (tmp_path / "results.csv").exists() == (ending == signal.SIGINT)
    assert run("experiment", plan, "--out", tmp_path, "--workers", 2).returncode == 0
    assert before.items() <= saved(tmp_path).items()
    pandas.testing.assert_frame_equal(comparable(tmp_path), table)


@pytest.mark.slow
def test_a_changed_plan_or_instance_is_noticed(undisturbed, tmp_path):
    shutil.copytree(undisturbed[1], out := tmp_path / "out")
    (tmp_path / "plan.toml").write_text(PLAN.replace("iterations = 3", "iterations = 4"))
    with pytest.warns(fleetmip.FleetmipWarning, match="changed: 12 saved runs are left out .* 12 still hold"):
        table = fleetmip.experiment(tmp_path / "plan.toml", out)
    assert set(table["iterations"]) == {4, 12000}

    plan = {"instances": str(tmp_path / "day.json"), "method": "heuristic", "iterations": 50}
    fleetmip.write(case("evrp-basic"), tmp_path / "day.json")
    first = fleetmip.experiment(plan, tmp_path / "day")["objective"][0]
    fleetmip.write(case("evrp-basic", vehicle_cost=999), tmp_path / "day.json")
    with pytest.warns(fleetmip.FleetmipWarning, match="has changed"):
        assert fleetmip.experiment(plan, tmp_path / "day")["objective"][0] > first + 900


@pytest.mark.slow
def test_a_run_that_fails_or_crashes_is_recorded_and_the_rest_go_on(tmp_path):
    start = WorkerProcess._started

    def fatal_for_seed_1(worker, order):
        if order["options"]["seed"] == 1:
            process = start(worker)
            process.send_signal(signal.SIGSEGV)
            worker._started = lambda: vars(worker).pop("_started") and process  # for this order alone
        return ordinary(worker, order)

    ordinary = WorkerProcess.run
    plan = {
        "block": [
            {"instances": str(CASES / "bifuel-steady.json"), "seed": [0, 1, 2]},
            {"instances": {"generate": "evrp", "customers": 1001}, "method": "columns", "seed": 0},
        ]
    }
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(WorkerProcess, "run", fatal_for_seed_1)
        with pytest.warns(fleetmip.FleetmipWarning, match="2 of 4 runs failed"):
            table = fleetmip.experiment(plan, tmp_path)
    assert table["status"].tolist() == ["optimal", "failed", "optimal", "failed"]
    assert table["error"][1] == "its process died with signal 11"
    assert "takes up to 1000 customers" in table["error"][3]
    for retry, status in ((False, "failed"), (True, "optimal")):
        with pytest.warns(fleetmip.FleetmipWarning, match="runs failed"):
            assert fleetmip.experiment(plan, tmp_path, retry=retry)["status"][1] == status


def test_a_process_that_cannot_start_says_why(tmp_path, monkeypatch, capsys):
    (tmp_path / "numpy.py").write_text("raise ImportError('NumPy is broken\\nTry this and that.')")
    monkeypatch.syspath_prepend(tmp_path)
    record = WorkerProcess().run({"options": {}})
    assert record == {"error": "its process died with exit code 1: ImportError: NumPy is broken"}
    assert "Try this and that." in capsys.readouterr().err


@pytest.mark.skipif(sys.platform != "linux", reason="it looks into /proc")
def test_no_thread_waits_on_standard_input_while_a_run_imports():
    """On Windows that would block the import of SciPy."""
    worker = WorkerProcess()
    try:
        assert "no bundled example" in worker.run({"instance": "example:nothing", "options": {}})["error"]
        assert Path(f"/proc/{worker._started().pid}/fd/0").readlink() == Path(os.devnull)
    finally:
        worker.release()


def test_a_folder_of_format_1_opens_and_nothing_is_run(tmp_path, monkeypatch):
    shutil.copytree(CASES / "experiment-format-1", tmp_path / "runs")
    monkeypatch.setattr(WorkerProcess, "run", None)
    table = fleetmip.experiment(CASES / "experiment-format-1.toml", tmp_path)
    assert table["objective"].tolist() == [optimum_of("evrp-basic"), optimum_of("lrp-basic")]


@pytest.mark.slow
def test_a_cluster_that_loses_a_worker_gives_the_same_table(undisturbed, tmp_path):
    """Its workers run in folders of their own, and see neither the plan nor the results."""
    plan, _, table = undisturbed
    contact, quiet = tmp_path / "scheduler.json", {"stderr": subprocess.DEVNULL}

    with ExitStack() as stack:

        def start(role, *flags):
            (home := tmp_path / f"home-{len(list(tmp_path.iterdir()))}").mkdir()
            command = [sys.executable, "-m", f"distributed.cli.dask_{role}", *flags, "--host", "127.0.0.1"]
            command += ["--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
            process = stack.enter_context(subprocess.Popen(command, cwd=home, **quiet))
            stack.callback(process.kill)
            return process

        start("scheduler", "--port", "0", "--scheduler-file", contact)
        wait_until(lambda: contact.exists() and contact.read_text().endswith("}"))
        address = json.loads(contact.read_text())["address"]
        doomed, _ = (start("worker", address, "--nthreads", "1", "--no-nanny") for _ in range(2))

        def kill_midway(done, total):
            if done == RUNS // 3:
                doomed.kill()

        fleetmip.experiment(plan, tmp_path / "out", scheduler=address, progress=kill_midway)
        assert doomed.poll() == -9
    pandas.testing.assert_frame_equal(comparable(tmp_path / "out"), table)


def test_a_dask_worker_keeps_one_process_for_its_runs_and_none_afterwards(tmp_path, monkeypatch):
    processes, start = set(), WorkerProcess._started

    def noting(worker):
        processes.add(process := start(worker))
        return process

    monkeypatch.setattr(WorkerProcess, "_started", noting)
    plan = {"instances": "example:bifuel", "method": "heuristic", "iterations": 1, "seed": [0, 1, 2]}
    here = {"protocol": "tcp", "host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with distributed.LocalCluster(n_workers=1, threads_per_worker=1, processes=False, **here) as cluster:
        fleetmip.experiment(plan, tmp_path, scheduler=cluster.scheduler_address)
        assert [process.poll() is None for process in processes] == [False]


@pytest.mark.slow
def test_a_cluster_without_workers_and_a_lost_scheduler_are_told_in_a_line_each(tmp_path):
    (plan := tmp_path / "plan.toml").write_text('instances = "example:bifuel"\nmethod = "heuristic"\n')
    here = {"protocol": "tcp", "host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with distributed.LocalCluster(n_workers=0, processes=False, **here) as cluster:
        command = [sys.executable, "-m", "fleetmip", "experiment", plan, "--out", tmp_path / "out"]
        command += ["--scheduler", cluster.scheduler_address]
        process = subprocess.Popen(command, cwd=ROOT, stderr=subprocess.PIPE, text=True)
        assert any("waiting for one" in line for line in process.stderr)
    with process:
        rest = process.stderr.read()
    assert process.returncode == 2 and "lost the connection" in rest and "Traceback" not in rest


@pytest.mark.slow
def test_the_benchmark_modules_run_their_plans():
    command = [
        sys.executable,
        "-m",
        "fleetmip.experiments.tdvrp",
        "exact-12",
        "--seeds",
        "1",
        "--time-limit",
        "0",
    ]
    done = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, check=True)
    assert done.stdout.split("mean_objective")[1].split()[:2] == ["1", "1"]  # one run, one plan


def test_curves_of_convergence_and_the_stations_that_differ(tmp_path):
    variants = {"emissions": {}, "frlm": {"formulation": "frlm"}}
    plan = {"instances": "example:bifuel", "variants": variants, "convergence": True}
    table = fleetmip.experiment(plan | {"measures": ["differing_stations"]}, tmp_path)
    ours, theirs = (set(json.loads(text)) for text in table["plan.stations"])
    assert list(table["differing_stations"]) == [0, len(theirs - ours)] and ours != theirs
    assert (tmp_path / "main.convergence.png").read_bytes().startswith(b"\x89PNG")
    assert "frlm: differing stations" in (tmp_path / "main.md").read_text()
