"""The stress, groups, and observables that are Python functions."""

import os
import signal
import threading
import time

import facil
import numpy as np
import pandas as pd
import pytest

pytestmark = pytest.mark.filterwarnings("error::facil.FacilWarning")


@pytest.fixture
def rough():
    return facil.simulate(size=6, beta_j=2, pin=0.2, until=9, replicas=8, seed=1)


def test_events_and_fields_have_the_stress_of_the_tables(rough):
    events = rough.events(replica=2, stress=True)
    table = facil.dump(rough, replica=2, stress=True)
    fields = rough.fields(times=3, stress=True, own_site="centre")
    rows = facil.replay(rough, fields=True, stress=True, times=3, own_site="centre")
    for name in ["hx", "hy", "activation"]:
        assert np.array_equal(events[name], table[name]) and np.array_equal(fields[name].ravel(), rows[name])
    assert np.array_equal(np.isinf(fields["activation"]), np.isinf(fields["barrier"]))
    assert "hx" not in rough.events(replica=2) and "hx" not in rough.fields(times=3)


@pytest.mark.parametrize(
    "view", [{}, {"origin": [0, 2], "average_origins": True}, {"groups": "pinned", "origin": 1}, {"per_replica": True}]
)
def test_a_function_gets_the_pooling_of_a_built_in_observable(rough, view):
    custom = {"square": lambda sites: np.mean(sites["ux"] ** 2 + sites["uy"] ** 2)}
    found = facil.replay(rough, custom=custom, observables="msd", times=[1, 3], **view)
    for ending in [""] if "per_replica" in view else ["", "_err"]:
        assert np.allclose(found["square" + ending], found["msd" + ending], rtol=1e-10)


def test_a_function_gets_what_fields_gives_on_the_callers_thread(rough):
    fields = rough.fields(stress=True)
    threads = set()

    def compare(sites):
        threads.add(threading.current_thread())
        frame = (sites["replica"], list(fields["t"]).index(sites["t"]))
        arrays = [(sites[name], fields[name][frame]) for name in fields if fields[name].ndim == 3]
        arrays += [(sites["x"], fields["x"]), (sites["y"], fields["y"])]
        return all(a.dtype == b.dtype and np.array_equal(a, b, equal_nan=True) for a, b in arrays)

    found = facil.replay(rough, custom={"same": compare})
    assert (found.same == 1).all() and list(found)[-2:] == ["same", "same_err"] and "cb" not in found
    assert threads == {threading.current_thread()}


def test_a_failing_function_ends_the_call_and_leaves_no_output(rough):
    with pytest.raises(ZeroDivisionError):
        facil.replay(rough, custom={"a": lambda sites: 1 / int(sites["t"] < 8)}, output="out.csv")
    for custom, cause in [
        ({"a": lambda sites: sites["ux"][1:]}, "an array of the shape"),
        ({"a": lambda _: None}, "returned None"),
        ({"a": lambda _: 1j}, "one real number"),
        ({"cb": lambda _: 1}, "another column"),
        ({"a": 1}, "a function for each name"),
        (np.mean, "a function for each name"),
    ]:
        with pytest.raises(facil.Error, match=cause):
            facil.replay(rough, custom=custom, output="out.csv")
    with pytest.warns(facil.FacilWarning, match="not finite"):
        assert facil.replay(rough, custom={"a": lambda _: np.nan}).a.isna().all()
    assert not os.path.exists("out.csv")


def test_ctrl_c_reaches_a_function_that_never_returns(rough):
    def stuck(_):
        os.kill(os.getpid(), signal.SIGINT)
        time.sleep(600)

    with pytest.raises(KeyboardInterrupt):
        facil.replay(rough, custom={"a": stuck})
    assert len(facil.replay(rough, custom={"a": lambda _: 1}, times=1)) == 1


def test_groups_can_be_an_array_of_labels(rough):
    lattice = facil.lattice(size=6)
    row = np.arange(len(lattice["x"])) // 6
    by_row = facil.replay(rough, groups="row", times=1)
    for groups in [row, list(row), pd.Series(row), {"site": np.arange(42), "group": row}]:
        pd.testing.assert_frame_equal(facil.replay(rough, groups=groups, times=1), by_row)
    for groups in [np.where(row == 2, "two", None), np.ma.array(row, mask=row != 2), np.where(row == 2, 1, np.nan)]:
        assert facil.replay(rough, groups=groups, times=1).cb.tolist() == [by_row.cb[2]]
    assert facil.replay(rough, groups=row == 2, times=1).cb[1] == by_row.cb[2]
    with pytest.raises(facil.Error, match="values for 41 sites"):
        facil.replay(rough, groups=row[1:])


def test_a_lattice_needs_no_run():
    fields = facil.simulate(size=5, boundary="periodic", spacing=1.5, beta_j=1, until=1).fields(times=0)
    lattice = facil.lattice(size=5, boundary="periodic", spacing="3/2")
    assert np.allclose(lattice["x"], fields["x"]) and np.allclose(lattice["y"], fields["y"]) and lattice["periodic"]
    for keywords in [{"size": 0}, {"size": 2.5}, {"size": [3, 4]}, {"boundary": "round"}, {"spacing": -1}]:
        with pytest.raises(facil.Error, match=next(iter(keywords))):
            facil.lattice(**keywords)
