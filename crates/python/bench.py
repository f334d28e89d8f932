"""Times each Python function against its subcommand, in pairs. Usage: python bench.py FACIL"""

import os
import shlex
import statistics
import subprocess
import sys
import tempfile
import time
import warnings
from collections.abc import Callable

import facil
import pandas as pd

PAIRS = 7


def seconds(work: Callable[[], object]) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def compare(name: str, ours: Callable[[], object], theirs: Callable[[], object]) -> None:
    pairs = [(seconds(ours), seconds(theirs)) for _ in range(PAIRS)]
    ratios = sorted(a / b for a, b in pairs)
    usual = statistics.median(b for _, b in pairs)
    print(
        f"| {name} | {usual:.2f} | {statistics.median(ratios):.3f} | {ratios[0]:.3f} to {ratios[-1]:.3f} |", flush=True
    )


def main(program: str) -> None:
    def shell(line: str) -> Callable[[], object]:
        def run() -> None:
            with open("out", "wb") as output:
                subprocess.run([program, *shlex.split(line)], stdout=output, stderr=subprocess.DEVNULL, check=True)

        return run

    run = facil.simulate("run.trace", beta_j=3, replicas=500, seed=1)
    long = facil.simulate("long.trace", beta_j=3, events=10**7, seed=1)
    rows = facil.replay(run, per_replica=True, output="rows.csv")
    maps = facil.replay(run, fields=True, replica=0, output="maps.csv")
    liquid = pd.DataFrame({"T": [2.0, 1.5, 1.2, 1.0, 0.9, 0.8], "tau": [1.1, 2.4, 8.5, 41, 150, 820]})
    liquid.to_csv("liquid.csv", index=False)
    cases: list[tuple[Callable[[], object], str]] = [
        (
            lambda: facil.simulate("a.trace", beta_j=3, replicas=500, seed=1, force=True),
            "simulate --beta-j 3 --replicas 500 --seed 1 --force -o b.trace",
        ),
        (lambda: facil.replay(run), "replay run.trace"),
        (lambda: facil.replay(run, per_replica=True), "replay run.trace --per-replica"),
        (lambda: facil.replay(run, fields=True, times=[1, 10]), "replay run.trace --fields --times 1,10"),
        (lambda: facil.fit(rows), "fit rows.csv"),
        (lambda: facil.table(rows), "table rows.csv"),
        (lambda: facil.phonon(rows, barrier=1.7, nu0=0.1), "phonon rows.csv --barrier 1.7 --nu0 0.1"),
        (lambda: facil.calibrate(liquid), "calibrate liquid.csv"),
        (lambda: facil.plot(maps, "a.png"), "plot maps.csv -o b.png"),
        (lambda: facil.dump(run), "dump run.trace"),
        (lambda: facil.info(long), "info long.trace"),
        (lambda: facil.export(run, "a.gsd"), "export run.trace -o b.gsd"),
        (lambda: facil.repair(run, "a.trace", force=True), "repair run.trace --force -o b.trace"),
    ]
    print("| Command | Its seconds | Python over it | Range |\n|---|---|---|---|")
    for work, line in cases:
        compare(f"`{line}`", work, shell(line))
    shell("dump long.trace -o events.csv")()
    compare("`events` against `pandas.read_csv` of 10⁷", long.events, lambda: pd.read_csv("events.csv"))


if __name__ == "__main__":
    warnings.simplefilter("ignore", facil.FacilWarning)
    command = os.path.abspath(sys.argv[1])
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        main(command)
