"""A user's own quantities, maps, avalanches, and events in batches."""

import copy
import pickle

import facil
import numpy as np
import pandas as pd
import pytest
from conftest import same


@pytest.fixture
def trace():
    return facil.simulate("one.trace", size=8, beta_j=2, pin=0.1, replicas=12, seed=1, until=3)


@pytest.mark.parametrize("prefix", ["", "chi4_", "s4_", "g4_", "g4cos4_", "g4xy_"])
def test_a_function_of_each_site_has_all_columns_of_a_quantity(trace, prefix):
    own = {"mine": lambda sites: sites["strain"]}
    found = facil.replay(trace, custom=own, observables=[prefix + "strain", prefix + "mine"], origin=1, times=[1, 2])
    for ending in ["", "_err"]:
        assert np.array_equal(found[prefix + "mine" + ending], found[prefix + "strain" + ending])
    assert ("mine" in found) == (prefix in ["", "chi4_"])


@pytest.mark.parametrize("groups", ["row", "pinned", "site"])
def test_a_quantity_sees_the_whole_lattice_whatever_the_groups(trace, groups):
    own = {
        "shaped": lambda sites: sites["theta"].reshape(9, 8).ravel(),
        "centred": lambda sites: sites["theta"] - sites["theta"].mean(),
        "number": lambda sites: sites["theta"].mean(),
    }
    found = facil.replay(trace, custom=own, groups=groups, times=2, per_replica=True)
    means = trace.fields(times=2)["theta"].mean(axis=(1, 2))
    assert np.allclose(found.shaped, found.number) and np.allclose(found.centred, found.number - means[found.replica])


def test_a_users_name_wins_and_a_number_has_no_pattern(trace):
    own = {"strain": lambda sites: sites["visited"]}
    found = facil.replay(trace, custom=own, observables=["g4_strain", "g4_density"], times=1)
    assert found.g4_strain[0] > found.g4_density[0] > 0
    for function, cause in [
        (lambda sites: sites["theta"].mean(), "g4_mine needs a value for each site"),
        (lambda sites: sites["theta"].astype(complex), "an array of complex"),
        (lambda sites: np.outer(sites["x"], sites["y"]), "an array of the shape"),
    ]:
        with pytest.raises(facil.Error, match=cause):
            facil.replay(trace, custom={"mine": function}, observables="g4_mine")
    with pytest.raises(facil.Error, match="not an observable"):
        facil.replay(trace, observables="g4_mine")
    with pytest.raises(KeyError, match="thta"):
        facil.replay(trace, custom={"mine": lambda sites: sites["thta"].mean()}, groups="row")


def test_arrays_are_computed_as_they_are_read_and_the_dict_stays_whole(trace):
    kept = []

    def keep(sites):
        assert sites["visited"].dtype == bool and set(dict.keys(sites)) == {"replica", "t", "visited"}
        kept.append(sites)
        return 0

    facil.replay(trace, custom={"zero": keep}, times=[1, 2], where="beta_j=2")
    fields = trace.fields(times=[1, 2], stress=True)
    uses = [dict, pd.DataFrame, copy.deepcopy, lambda sites: pickle.loads(pickle.dumps(sites)), lambda sites: {**sites}]
    for use, sites in zip(uses, kept, strict=False):
        frame = (sites["replica"], int(sites["t"]) - 1)
        assert all(np.array_equal(use(sites)[name], fields[name][frame]) for name in ["theta", "hx", "strain"])


@pytest.mark.parametrize("stress", [False, True])
def test_batches_add_up_to_the_events(stress):
    trace = facil.simulate(size=6, beta_j=2, events=20_000, seed=1)
    events = trace.events(stress=stress, threads=1)
    batches = list(trace.event_batches(7000, stress=stress))
    assert [len(batch["t"]) for batch in batches] == [7000, 7000, 6000]
    assert all(np.array_equal(np.concatenate([batch[name] for batch in batches]), events[name]) for name in events)
    for size in [0, 1.5, "many", float("inf")]:
        with pytest.raises(facil.Error, match="whole number"):
            trace.event_batches(size)


def test_the_new_keywords_give_the_commands_tables(trace):
    same(facil.replay(trace, avalanches=[0.01, 0.03], reach=1), "replay one.trace --avalanches 0.01,0.03 --reach 1")
    facil.replay(trace, avalanches=0.03, output="found.csv")
    same(facil.fit("found.csv", distribution="events", least=1), "fit found.csv --distribution events")
    times = pd.DataFrame({"beta_j": [2], "pin": [0.1], "late": [2.5]})
    assert list(facil.replay(trace, join=times, times=["late", "late/5", 1]).t) == [0.5, 1, 2.5]
    facil.simulate("iso.trace", start=trace, start_replica=3, replicas=5, until="10*tau_arr", seed=2)
    same(facil.replay("iso.trace", groups="site", times="tau_arr"), "replay iso.trace --groups site --times tau_arr")
