import json
import time

import pytest

# Each case notes that it ran. Case 5 waits for as long as the file "hold" exists.
GATED = """
    import os, pathlib, time
    here = pathlib.Path(__file__).parent
    claim = Statement("my.chi", "mean square", [Claim("M_2", "<=", 2 * n)])

    @zv.experiment(claim, n=zv.integer(*range(2, 10), search=(2, 9)))
    def square(n):
        with open(here / "ran", "a") as log:
            print(n, file=log)
        while n == 5 and (here / "hold").exists():
            (here / f"held-{os.getpid()}").touch()
            time.sleep(0.02)
        yield zv.Sampled(lambda rng, size: rng.chisquare(n, size), least=0, at={"n": n})
"""


@pytest.fixture
def gated(statement_file):
    return statement_file(GATED)


@pytest.fixture
def eventually():
    """Wait for a function to return something true, and return that."""

    def wait(function):
        for _ in range(6000):
            if found := function():
                return found
            time.sleep(0.02)
        pytest.fail("waited in vain")

    return wait


@pytest.fixture
def held_worker(tmp_path, eventually):
    """Wait for a worker to stop at the gate, and return its process id."""
    return lambda: int(eventually(lambda: next(tmp_path.glob("held-*"), None)).name[5:])


@pytest.fixture
def statements_in():
    return lambda folder: json.loads((folder / "results.json").read_bytes())["statements"]
