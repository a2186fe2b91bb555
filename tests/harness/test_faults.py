import os
import signal
import subprocess
import sys
from contextlib import suppress

import psutil
import pytest

from zoverify.cli import main
from zoverify.core.inputs import InputError

FAULTY = """
    import os, pathlib, time

    def declare(name, fault):
        claim = Statement(f"my.{name}", "", [Claim("q", "<=", n)])

        def measure(n):
            with open(pathlib.Path(__file__).with_name(name), "a") as log:
                print(n, file=log)
            fault()
            yield zv.Exact(1.0, at={"n": n})

        return zv.experiment(claim, n=zv.integer(2, 3, 4, search=(2, 9)))(measure)

    raises = declare("raises", lambda: 1 / 0)
    hangs = declare("hangs", lambda: time.sleep(1e4))
    crashes = declare("crashes", lambda: os._exit(7))
    sound = declare("sound", lambda: None)
"""


def test_a_faulty_check_is_an_error_and_the_rest_finish(
    statement_file, statements_in, tmp_path, monkeypatch
):
    monkeypatch.chdir(tmp_path)
    path = statement_file(FAULTY)
    assert main(["verify", str(path), "--jobs", "1", "--time-limit", "3", "--out", "out"]) == 1
    found = {s["id"]: (s["verdict"], s["message"]) for s in statements_in(tmp_path / "out")}
    assert found.pop("my.sound")[0] == "holds"
    assert found == {
        "my.raises": ("error", "ZeroDivisionError: division by zero (mine.py, line 22)"),
        "my.hangs": ("error", "this case ran past the time limit of 3 s; --time-limit raises it"),
        "my.crashes": ("error", "this case killed its worker (exit status 7)"),
    }
    assert (tmp_path / "hangs").read_text() == "4\n"
    assert (tmp_path / "crashes").read_text() == "4\n4\n"
    assert not (tmp_path / ".hypothesis").exists()


def gone(process):
    with suppress(psutil.NoSuchProcess):
        return process.status() == psutil.STATUS_ZOMBIE
    return True


@pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals")
@pytest.mark.parametrize(("ending", "status"), [("SIGINT", 130), ("SIGKILL", -9)])
def test_an_interrupted_run_leaves_no_worker_or_lock_and_resumes(
    ending, status, gated, held_worker, eventually, statements_in, verified, tmp_path, capsys
):
    arguments = ["verify", str(gated), "--jobs", "1", "--out", str(tmp_path / "out")]
    (tmp_path / "hold").touch()
    # A test runner in the background ignores SIGINT, and its children would too.
    script = (
        "import signal, sys; from zoverify.cli import main; "
        "signal.signal(signal.SIGINT, signal.default_int_handler); sys.exit(main())"
    )
    run = subprocess.Popen([sys.executable, "-c", script, *arguments], stderr=subprocess.PIPE)
    try:
        worker = psutil.Process(held_worker())
        assert main(arguments) == 2
        assert "another run is using" in capsys.readouterr().err
        run.send_signal(getattr(signal, ending))
        assert b"Traceback" not in run.communicate(timeout=120)[1]
    finally:
        run.kill()
    assert run.returncode == status
    eventually(lambda: gone(worker))

    (tmp_path / "hold").unlink()
    (tmp_path / "ran").unlink()
    assert main([*arguments, "--resume"]) == 0
    assert "Resuming after 4 finished tasks" in capsys.readouterr().err
    assert (tmp_path / "ran").read_text().split()[:4] == ["5", "4", "3", "2"]
    (resumed,), whole = statements_in(tmp_path / "out"), verified(gated)["my.chi"]
    assert [o["ratio"] for o in resumed["outcomes"]] == [o.ratio for o in whole.outcomes]


@pytest.mark.parametrize(
    ("axes", "message"),
    [
        ("n=zv.integer(10**10)", "n in the experiment measure of my.big is 10,000,000,000, past"),
        ("n=zv.integer(2, search=(2, 10**7))", "past the limit of 1,000,000"),
        ("n=zv.integer(2), also=[{'n': 10**7}]", "past the limit of 1,000,000"),
        ("n=zv.integer(*range(1000)), t=zv.real(*range(1000))", "number of cases"),
    ],
)
def test_a_plan_past_the_limits_is_refused(axes, message, verified, statement_file):
    path = statement_file(f"""
    @zv.experiment(Statement("my.big", "", [Claim("q", "<=", n)]), {axes})
    def measure(n, t=0):
        raise AssertionError
    """)
    with pytest.raises(InputError, match=message):
        verified(path)
