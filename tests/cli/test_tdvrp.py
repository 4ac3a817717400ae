"""Time-dependent routing as a user runs it."""

import json

from tests.helpers import run


def test_generate_solve_and_check(tmp_path):
    instance, plan = tmp_path / "day.json", tmp_path / "plan.json"
    assert run("generate", "tdvrp", "--customers", 6, "--vehicles", 3, "--out", instance).returncode == 0
    done = run("solve", instance, "--method", "benders", "--out", plan)
    assert done.stdout.startswith("tdvrp-n6-k3-seed0: optimal")
    assert run("check", instance, plan).returncode == 0

    result = json.loads(plan.read_text())
    result["plan"]["routes"][0]["loading"][0]["x"] = 19.5
    plan.write_text(json.dumps(result))
    done = run("check", instance, plan)
    assert (done.returncode, "reaches beyond the floor" in done.stdout) == (1, True)
