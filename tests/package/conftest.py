"""Each test runs in an empty folder, beside the `facil` command of the installed package."""

import io
import subprocess
import sys
from pathlib import Path

import facil
import pandas as pd
import pytest

PROJECT = Path(__file__).resolve().parents[2]
COMMAND = str(Path(sys.executable).with_name("facil"))

# Before version 3, pandas reads the last digit only on request.
EXACT = {"float_precision": "round_trip"} if int(pd.__version__.split(".")[0]) < 3 else {}


def shell(line):
    return subprocess.run(f"'{COMMAND}' {line}", shell=True, capture_output=True, text=True, check=False)


def printed(line):
    done = shell(line)
    assert done.returncode == 0, done.stderr
    return pd.read_csv(io.StringIO(done.stdout.replace(",none,", ",inf,")), **EXACT)


def same(frame, line):
    pd.testing.assert_frame_equal(frame, printed(line), check_exact=True, check_dtype=False)


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "data").symlink_to(PROJECT / "data")


@pytest.fixture
def run():
    return facil.simulate("run.trace", size=8, beta_j=[1, 2], replicas=20, seed=1, until=30)
