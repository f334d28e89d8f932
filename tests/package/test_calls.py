"""Errors, warnings, Ctrl-C, progress, and other threads."""

import contextlib
import faulthandler
import os
import pty
import signal
import subprocess
import sys
import threading
import time
from pathlib import Path

import facil
import numpy as np
import pandas as pd
import pytest
from conftest import COMMAND, shell

ENDLESS = "beta_j=3, until=1e9, keep='default', seed=1"


def test_an_error_has_the_cause_that_the_command_line_gives(run):
    for call, line in [
        (lambda: facil.simulate("x.trace", beta_j=-1), "simulate --beta-j -1 -o x.trace"),
        (lambda: facil.simulate("x.trace", beta_j=np.nan), "simulate --beta-j nan -o x.trace"),
        (lambda: facil.simulate("run.trace", beta_j=1), "simulate --beta-j 1 -o run.trace"),
        (lambda: facil.replay("run.trace", times=1e6), "replay run.trace --times 1e6"),
        (lambda: facil.replay("missing.trace"), "replay missing.trace"),
        (lambda: facil.fit("run.trace"), "fit run.trace"),
        (lambda: facil.replay("run.trace", output="run.trace"), "replay run.trace -o run.trace"),
    ]:
        with pytest.raises(facil.Error) as raised:
            call()
        cause = str(raised.value).split(";")[0]
        assert (
            shell(line)
            .stderr.replace("--beta-j", "beta-j")
            .replace("beta-j", "beta_j")
            .startswith(f"facil: error: {cause}")
        )
        assert "--" not in str(raised.value)


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: facil.replay([]), "no input"),
        (lambda: facil.replay("-"), "No such file"),
        (lambda: facil.replay("--help"), "No such file"),
        (lambda: facil.replay(pd.DataFrame({"t": [1]})), "not a DataFrame"),
        (lambda: facil.replay("x", probe=True, fields=True), "cannot be used with"),
        (lambda: facil.simulate(beta_j=1, dynamics="quick"), "published, fixed, gillespie"),
        (lambda: facil.simulate(beta_j=1, size=10**6), "size"),
        (facil.simulate, "not provided: beta_j$"),
        (lambda: facil.phonon(barrier=1, nu0=1), "no input"),
        (lambda: facil.open("missing.trace"), "no such file"),
        (lambda: facil.fit(None), "not a NoneType"),
        (lambda: facil.fit(pd.DataFrame()), "is empty"),
        (lambda: facil.fit({"t": [1, 2], "cb": [1]}), "not a table"),
        (lambda: facil.fit({"t": [1, 2], "cb": [1, np.inf]}), 'frame 1, line 3: cb is "inf"'),
        (lambda: facil.fit({"t": [1, 1], "cb": [1, 0.5]}), "twice"),
        (lambda: facil.fit(pd.DataFrame([[1, 1, 1]], columns=["t", "cb", "cb"])), "two columns"),
    ],
)
def test_bad_input_names_its_cause(call, cause):
    with pytest.raises(facil.Error, match=cause):
        call()


def test_a_warning_points_at_the_line_that_made_the_call():
    with pytest.warns(facil.FacilWarning, match="at least two replicas") as caught:
        curves = facil.replay(facil.simulate(beta_j=1, until=1))
    assert caught[0].filename == __file__ and curves.cb_err.isna().all()


def test_other_threads_run_beside_a_call(run):
    os.mkfifo("pipe")
    found = []
    worker = threading.Thread(target=lambda: found.append(facil.replay("pipe", times=1)))
    # Had the call held the GIL, it would wait for its input for ever.
    faulthandler.dump_traceback_later(900, exit=True)
    worker.start()
    with open("pipe", "wb") as pipe:
        pipe.write(Path(run).read_bytes())
    worker.join()
    faulthandler.cancel_dump_traceback_later()
    assert len(found[0]) == 2


def await_growth(name):
    for _ in range(90_000):
        if os.path.exists(name) and os.path.getsize(name) > 1000:
            return
        time.sleep(0.01)
    raise AssertionError(f"{name} does not grow")


def test_ctrl_c_leaves_a_trace_that_resumes():
    def interrupt():
        await_growth("run.trace")
        os.kill(os.getpid(), signal.SIGINT)

    # An output in between must not take the signal away from Python.
    facil.phonon(kt=1, output="parts.csv")
    threading.Thread(target=interrupt).start()
    with pytest.raises(KeyboardInterrupt):
        facil.simulate("run.trace", beta_j=3, events=1e9, seed=1)
    stopped = facil.info("run.trace")
    assert not stopped.whole[0]
    events = stopped.events[0] + 1000
    resumed = facil.simulate("run.trace", beta_j=3, events=events, resume=True).events()
    unbroken = facil.simulate(beta_j=3, events=events, seed=1).events()
    assert len(resumed["t"]) == events and all((resumed[name] == unbroken[name]).all() for name in resumed)


def test_ctrl_c_stops_a_replay_and_leaves_no_output(run):
    def interrupt():
        with open("pipe", "wb", buffering=0) as pipe:
            os.kill(os.getpid(), signal.SIGINT)
            stopped.wait()
            with contextlib.suppress(BrokenPipeError):
                pipe.write(Path(run).read_bytes())

    os.mkfifo("pipe")
    stopped = threading.Event()
    feeder = threading.Thread(target=interrupt)
    feeder.start()
    with pytest.raises(KeyboardInterrupt):
        facil.replay("pipe", output="curves.csv")
    stopped.set()
    feeder.join()
    assert not Path("curves.csv").exists()


def test_the_command_stops_on_ctrl_c_and_starts_without_pandas():
    line = [COMMAND, "simulate", "--beta-j", "3", "--until", "1e9", "-o", "run.trace"]
    with subprocess.Popen(line, stderr=subprocess.PIPE, text=True) as process:
        await_growth("run.trace")
        process.send_signal(signal.SIGINT)
        assert "--resume" in process.communicate(timeout=900)[1] and process.returncode == 1
    script = "import facil.__main__, sys; assert not {'numpy', 'pandas'} & set(sys.modules)"
    subprocess.run([sys.executable, "-c", script], check=True)


def test_a_terminal_shows_progress():
    screen, terminal = pty.openpty()
    with subprocess.Popen(
        [sys.executable, "-c", f"import facil; facil.simulate({ENDLESS})"], stderr=terminal
    ) as process:
        os.close(terminal)
        shown = b""
        while b"events" not in shown:
            shown += os.read(screen, 1000)
        process.send_signal(signal.SIGINT)
    os.close(screen)
    assert shown.startswith(b"\rsimulate: ")


def test_a_trace_that_shrinks_is_an_error_under_another_handler_of_faults():
    script = """
import faulthandler, os, facil
trace = facil.simulate("run.trace", size=200, beta_j=3, events=300000, seed=1)
end = facil.info(trace)["time_reached"][0]
faulthandler.enable()
def cut(sites):
    os.truncate("run.trace", 100)
    return 0
try:
    facil.replay(trace, custom={"cut": cut}, times=f"linear:0:{end}:400", threads=1)
except facil.Error as error:
    print(error)
"""
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=False)
    assert "shrank or changed" in done.stdout, done.stderr
