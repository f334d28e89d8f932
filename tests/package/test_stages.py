"""Each function gives what its subcommand gives."""

import inspect
import re
import typing
from pathlib import Path

import facil
import numpy as np
import pandas as pd
import pytest
from conftest import printed, same, shell
from facil import _types

pytestmark = pytest.mark.filterwarnings("ignore::facil.FacilWarning")
STAGES = ["simulate", "replay", "fit", "phonon", "plot", "calibrate", "table", "info", "dump", "export", "repair"]
STAGES += ["init"]


@pytest.mark.parametrize("name", STAGES)
def test_each_flag_is_a_keyword_with_its_default(name):
    function = getattr(facil, name)
    keywords = inspect.signature(function).parameters
    options = re.split(
        r"\n {2,6}(?:-\w, )?--(?=\w.*\n|\w\S*(?: <\S+>)?  )", shell(f"{name} --help").stdout.split("\nExample")[0]
    )
    flags = {option.split()[0].replace("-", "_"): option for option in options[1:]}
    hidden = {"allow_partial"} if name == "info" else set()
    assert (
        set(flags) - {"help", "json", "show", "traces_from"}
        == set(keywords) - {"tables", "traces", "trace", "folder", "custom"} - hidden
    )
    for flag, option in flags.items():
        usual = keywords[flag].default if flag in keywords else None
        if usual is not None and usual is not False and usual is not inspect.Parameter.empty:
            stated = re.search(r"\[default:\s+(\S+)\]", option)[1].replace("1/2", "0.5")
            assert stated == (":".join(map(str, usual)) if isinstance(usual, tuple) else str(usual)), flag
    assert function.__doc__


def test_simulate_draws_the_same_events():
    flags = "--size 6,7 --kappa 2/3 --beta-j linear:0:1:2 --no-revert --replicas 3 --first-replica 2 --events 1e1"
    shell(f"simulate {flags} --seed {2**64 - 1} -o theirs.trace")
    trace = facil.simulate(
        size=np.array([6, 7]),
        kappa=2 / 3,
        beta_j=range(2),
        no_revert=True,
        replicas=np.int64(3),
        first_replica=2,
        events=1e1,
        seed=2**64 - 1,
    )
    same(facil.dump(trace), "dump theirs.trace")
    assert trace.info().seed.tolist() == [2**64 - 1] * 4
    path = trace.path
    del trace
    assert not path.exists()
    forecast = facil.simulate(beta_j=1, until=5, forecast=True)
    assert forecast.events[0] == printed("simulate --beta-j 1 --until 5 --forecast").events[0]


@pytest.mark.parametrize(
    ("keywords", "flags"),
    [
        ({}, ""),
        ({"per_replica": True, "times": np.array([0.1, 1 / 3])}, "--per-replica --times 0.1,1/3"),
        ({"observables": ["chi4_cb", "alpha2"], "origin": 1}, "--observables chi4_cb,alpha2 --origin 1"),
        ({"observables": "s4", "times": "1:10:2", "threads": 1}, "--observables s4 --times 1:10:2"),
        ({"fields": True, "times": 2, "where": "beta_j=2"}, "--fields --times 2 --where beta_j=2"),
        ({"probe": True, "probe_site": "all"}, "--probe --probe-site all"),
        ({"probe_path": True, "amplitude": "displacement"}, "--probe-path --amplitude displacement"),
        ({"waiting_times": True}, "--waiting-times"),
    ],
)
def test_replay(run, keywords, flags):
    same(facil.replay(run, output="ours.csv", **keywords), f"replay run.trace {flags}")
    assert Path("ours.csv").read_text() == shell(f"replay run.trace {flags}").stdout


def test_the_stages_of_tables_take_frames_and_files(run):
    facil.simulate("more.trace", size=8, beta_j=2, boundary=["open", "periodic"], replicas=5, seed=2**63 + 1, until=30)
    curves = facil.replay([run, "more.trace"], per_replica=True, output="curves.csv")
    assert curves.seed.max() == 2**63 + 1 and curves.revert.dtype == bool and curves.replica.dtype == np.int64
    for source in [curves, "curves.csv", Path("curves.csv")]:
        same(facil.fit(source), "fit curves.csv")
        same(facil.fit(source, threshold="1/e", window=(0.1, 0.9)), "fit curves.csv --threshold 1/e --window .1:.9")
        same(facil.table(source, where=["t>1", "t<5"]), "table curves.csv --where 't>1' --where 't<5'")
        same(facil.phonon(source, barrier=1.71, nu0=0.1), "phonon curves.csv --barrier 1.71 --nu0 0.1")
    same(facil.phonon(kt=[1, 2], times=[0.1, 1]), "phonon --kt 1,2 --times 0.1,1")
    same(facil.fit("data/frontier.csv", law=["vft", "arrhenius"]), "fit data/frontier.csv --law vft,arrhenius")
    same(facil.calibrate("data/published/poly12_md.csv"), "calibrate data/published/poly12_md.csv")


def test_any_frame_is_read_as_its_file_would_be():
    t = np.geomspace(0.01, 100, 40)
    one = pd.DataFrame({"Time (ps)": t, "F_s(k,t)": np.exp(-t / 2), "liquid": "=a, b"})
    other = one.assign(**{"F_s(k,t)": np.exp(-t / 3), "liquid": "c"})
    both = pd.concat([one, other])
    both.to_csv("both.csv", index=False)
    expected = printed("fit both.csv --by liquid").tau_s.tolist()
    assert expected == pytest.approx([2 * np.log(10), 3 * np.log(10)])
    for source in [
        both,
        both.set_index("Time (ps)"),
        both.astype({"liquid": "category", "Time (ps)": object}),
        both.astype({"Time (ps)": "Float64"}),
        [one, other.to_dict("list")],
    ]:
        found = facil.fit(source, by="liquid")
        assert found.tau_s.tolist() == expected and found.liquid.tolist() == ["=a, b", "c"]
    assert facil.fit([one, other], by="file").file.tolist() == ["frame 1", "frame 2"]
    bare = pd.DataFrame(one.to_numpy()[:, :2])
    assert facil.fit(bare, columns={"t": 1, "fs": 2}).tau_s[0] == expected[0]


def test_files_are_the_same_bytes(run):
    facil.export(run, "ours.gsd", where="beta_j=2", times=[1, 2], layout="authors")
    shell("export run.trace -o theirs.gsd --where beta_j=2 --times 1,2 --layout authors")
    Path("cut.trace").write_bytes(Path(run).read_bytes()[:5000])
    facil.repair("cut.trace", "ours.trace")
    shell("repair cut.trace -o theirs.trace")
    assert not facil.info("cut.trace", output="ours.json").whole.all()
    shell("info cut.trace --json -o theirs.json")
    curves = facil.replay(run, output="curves.csv")
    facil.plot(curves, "ours.svg", x="t/tau_b", y=["-ln(cb)", "fs"], x_range=(0.1, 9), join=facil.fit(curves))
    shell("fit curves.csv -o times.csv")
    shell("plot curves.csv -o theirs.svg --x t/tau_b --y '-ln(cb),fs' --x-range 0.1:9 --join times.csv")
    for ending in ["gsd", "trace", "json", "svg"]:
        assert Path(f"ours.{ending}").read_bytes() == Path(f"theirs.{ending}").read_bytes()


def test_events_are_the_columns_of_dump(run):
    events = facil.open("run.trace").events(replica=3, where="beta_j=2")
    expected = printed("dump run.trace --replica 3").query("beta_j == 2")
    assert list(events) == ["site", "kind", "psi", "t"] and len(expected) > 100
    for name, column in events.items():
        assert isinstance(column, np.ndarray) and column.tolist() == expected[name].tolist()
    for keywords, cause in [({"replica": 0}, "differ in beta_j"), ({"where": "beta_j=1"}, "20 replicas")]:
        with pytest.raises(facil.Error, match=cause):
            run.events(**keywords)


def test_fields_give_the_observables_of_replay(run):
    fields = run.fields([0.5, 2, 8], where="beta_j=2")
    curves = facil.replay(run, times=[0.5, 2, 8]).query("beta_j == 2")
    assert fields["theta"].shape == (20, 3, 72) and fields["t"].tolist() == [0.5, 2, 8]
    assert np.cos(6 * fields["theta"]).mean(axis=(0, 2)) == pytest.approx(curves.cb.to_numpy())
    assert (fields["ux"] ** 2 + fields["uy"] ** 2).mean(axis=(0, 2)) == pytest.approx(curves.msd.to_numpy())
    assert 1 - fields["visited"].mean(axis=(0, 2)) == pytest.approx(curves.persistence.to_numpy())
    assert (np.isnan(fields["psi"]) != fields["occupied"]).all() and fields["x"][1] == 4 / 3
    assert (run.fields([0.5, 2, 8], replica=7, where="beta_j=2")["uy"] == fields["uy"][7]).all()
    with pytest.raises(facil.Error, match="differ in beta_j"):
        run.fields(1)


def test_starts_and_barriers_are_arrays():
    barriers = np.linspace(0.5, 1.5, 20)
    barriers[3] = np.inf
    psi = np.where(np.arange(20) % 2, np.pi / 4, np.nan)
    point = {"size": 4, "beta_j": 1, "until": 1, "seed": 1}
    fields = facil.simulate(start=psi, barriers=barriers, replicas=2, **point).fields(times=[0, 1])
    assert (fields["barrier"] == barriers).all() and not fields["visited"][:, :, 3].any()
    np.testing.assert_array_equal(fields["psi"][:, 0], [psi, psi])

    again = facil.simulate(start=fields["psi"][:, 1], barriers={"site": [2], "barrier": [np.inf]}, **point)
    np.testing.assert_array_equal(again.fields(times=0)["psi"][:, 0], fields["psi"][:, 1])
    frame = facil.replay(again, fields=True, times=1, replica=1)
    assert frame.barrier.dtype == float
    last = facil.simulate(start=frame, barriers=frame, **point).fields(times=0, replica=0)
    np.testing.assert_array_equal([last["psi"][0], last["barrier"][0]], [frame.psi, frame.barrier])

    for keywords, cause in [
        ({"barriers": barriers[:19]}, "values for 19 sites"),
        ({"barriers": psi}, "on site 0, barrier is empty"),
        ({"start": np.zeros((2, 2, 20))}, "must be a file, a table, or an array"),
    ]:
        with pytest.raises(facil.Error, match=cause):
            facil.simulate(**keywords, **point)


def test_a_branch_takes_from_its_start_only_what_the_call_leaves_out():
    parent = facil.simulate(size=5, kappa=0.2, dynamics="fixed", beta_j=1, until=1, replicas=3)
    columns = ["size", "kappa", "dynamics", "beta_j", "replicas"]
    assert facil.simulate(start=parent, until=1).info()[columns].values.tolist() == [[5, 0.2, "fixed", 1, 3]]
    child = facil.simulate(start=parent, kappa=0.5, dynamics="published", replicas=1, until=1)
    assert child.info()[columns].values.tolist() == [[5, 0.5, "published", 1, 1]]

    chain = facil.simulate(start=parent, beta_j=[2, 3, 2], chain=True, until=2)
    curves = facil.replay(chain, origin=[0, 0.5, 1], average_origins=True, times=1)
    assert curves.chain_step.tolist() == [0, 1, 2] and curves.beta_j.tolist() == [2, 3, 2]


@pytest.mark.parametrize(
    ("choices", "line"),
    [
        ("Amplitude", "replay --amplitude"),
        ("Boundary", "simulate --boundary"),
        ("Dynamics", "simulate --dynamics"),
        ("Engine", "simulate --engine"),
        ("Law", "fit --law"),
        ("Layout", "export --layout"),
        ("Palette", "plot --palette"),
        ("ProbeSite", "replay --probe-site"),
        ("Scale", "plot --x-scale"),
    ],
)
def test_the_typed_choices_are_those_of_the_command(choices, line):
    known = re.search(r"possible values: (.*)\]", shell(f"{line} other").stderr)[1].split(", ")
    assert set(known) == set(typing.get_args(getattr(_types, choices))) - {"center"}


def test_a_trace_gives_its_lattice():
    trace = facil.simulate(size=15, beta_j=[0, 1], boundary=["open", "periodic"], spacing=1.5, until=1)
    for boundary, rows in [("open", 17), ("periodic", 18)]:
        lattice = trace.lattice(where=f"boundary={boundary}")
        fields = trace.fields(0, where=[f"boundary={boundary}", "beta_j=0"])
        np.testing.assert_allclose([lattice["x"], lattice["y"]], [fields["x"], fields["y"]])
        assert (lattice["columns"], lattice["rows"], lattice["periodic"]) == (15, rows, boundary == "periodic")
    # Across the edges too, each site has six neighbours.
    places = np.stack([lattice["x"], lattice["y"]], axis=1)
    steps = places[:, None] - places
    steps -= lattice["box"] * np.round(steps / lattice["box"])
    assert (np.isclose(np.linalg.norm(steps, axis=2), 1.5).sum(axis=1) == 6).all()
    with pytest.raises(facil.Error, match="2 lattices"):
        trace.lattice()


def test_no_ceiling_is_an_infinite_one():
    curves = facil.replay(facil.simulate(size=5, beta_j=1, max_rate=[1, np.inf], replicas=9, seed=1))
    assert facil.fit(curves).max_rate.tolist() == [1, np.inf]


def test_a_range_and_counting_are_keywords():
    run = {"size": 5, "beta_j": 2, "dynamics": "fixed", "until": 9, "replicas": 3, "seed": 1}
    counted = facil.simulate(range=[1, np.inf], screening=2, max_rate=1, count_slowed=True, **run)
    curves = facil.replay(counted, times=[9])
    assert curves["range"].tolist() == [1, np.inf]
    assert curves.count_slowed.all() and (curves.screening == 2).all()
    with pytest.raises(facil.Error, match='dynamics="fixed"'):
        facil.simulate(size=5, beta_j=2, max_rate=1, count_slowed=True)


def test_init_writes_a_study_and_replaces_no_file(tmp_path):
    facil.init(tmp_path / "study")
    makefile = tmp_path / "study" / "Makefile"
    assert "$(call study,mine)" in makefile.read_text()
    makefile.write_text("mine")
    with pytest.raises(facil.Error, match="would be replaced"):
        facil.init(tmp_path / "study")
    assert makefile.read_text() == "mine"


@pytest.mark.parametrize("layout", ["u1,f8,f8", "f4,>f8,>f8", "S3,f8,f4"])
def test_a_frame_over_a_record_array_is_read_as_it_is(layout):
    records = np.zeros(5, dtype=layout)
    records["f1"], records["f2"] = np.arange(1, 6), [0.875, 0.75, 0.5, 0.25, 0.125]
    frame = pd.DataFrame({"t": records["f1"], "cb": records["f2"]}, copy=False)
    for table in (frame, frame[::-1][::-1], {"t": records["f1"], "cb": records["f2"]}):
        found = facil.table(table)
        assert list(found["t"]) == [1, 2, 3, 4, 5] and list(found["cb"]) == [0.875, 0.75, 0.5, 0.25, 0.125]


@pytest.mark.parametrize("labels", [["2.1", "2.10"], ["011", "11"], ["1", "2"], ["NA", "none"], [1, 2], [b"a", b"b"]])
def test_labels_come_back_as_they_were_given(run, labels):
    rows = facil.replay(
        run, groups=np.resize(labels, 72), observables="persistence", per_replica=True, where="beta_j=1"
    )
    expected = [label.decode() if isinstance(label, bytes) else label for label in labels]
    assert sorted(rows["group"].unique()) == expected
    assert sorted(facil.fit(rows, decay="persistence")["group"]) == expected


def test_frames_of_branches_keep_their_families_when_they_are_joined():
    parent = facil.simulate(size=6, beta_j=1, pin=0.3, replicas=8, until=1, seed=1)
    branches = [facil.simulate(start=parent, until=60, seed=seed) for seed in range(4)]
    asked = {"observables": "persistence", "per_replica": True}
    apart = pd.concat([facil.replay(branch, **asked) for branch in branches])
    fits = [
        facil.fit(rows, decay="persistence", baseline="free", threshold=0.6)
        for rows in (apart, facil.replay(branches, **asked))
    ]
    pd.testing.assert_frame_equal(*fits)


def test_a_record_array_is_a_table_of_sites(run):
    sites = np.array([(0, "wall"), (1, "wall"), (9, "bulk")], dtype=[("site", "i4"), ("group", "U4")])
    assert list(facil.replay(run, groups=sites, times=1, where="beta_j=1")["group"]) == ["bulk", "wall"]
