"""Temporary traces, and keywords that could be taken in two ways."""

import copy
import gc
import inspect
import multiprocessing
import re

import facil
import numpy as np
import pandas as pd
import pytest
from conftest import shell


def small(seed):
    return facil.simulate(size=4, beta_j=1, replicas=2, until=1, seed=seed)


def end_of(trace):
    gc.collect()
    return trace.info().time_reached[0]


def is_gone(path):
    gc.collect()
    return not path.parent.exists()


def test_a_temporary_trace_lasts_while_anything_refers_to_it():
    trace = small(1)
    trace = facil.simulate(trace, resume=True, until=2)
    assert end_of(trace) == 2
    for again in [copy.deepcopy, copy.copy, facil.open, lambda trace: facil.open(trace.path)]:
        trace = again(trace)
        assert end_of(trace) == 2
    path = trace.path
    del trace
    assert is_gone(path)


@pytest.mark.parametrize("method", ["fork", "spawn"])
@pytest.mark.filterwarnings("ignore::DeprecationWarning")
def test_a_temporary_trace_passes_between_processes(method):
    own = small(3)
    with multiprocessing.get_context(method).Pool(2) as pool:
        traces = pool.map(small, [1, 2])
        assert pool.map(end_of, [own, own]) == [1, 1]
    assert [end_of(trace) for trace in [*traces, own]] == [1, 1, 1]
    path = traces[0].path
    del traces
    assert is_gone(path)


def test_a_position_that_is_also_a_label_gets_a_warning():
    t = np.geomspace(1, 1000, 20)
    frame = pd.DataFrame(np.column_stack([np.arange(20), t, 8 * t]))
    with pytest.warns(facil.FacilWarning, match=r"give label:\d in place"):
        facil.table(frame, columns={"t": 1, "msd": 2})
    assert facil.fit(frame, columns={"t": "label:1", "msd": "label:2"}, dimensions=2).diffusion[0] == pytest.approx(2)


def test_times_out_of_order_get_a_warning():
    for times in [[1, 0.5], "1,0.5", [0.5, 0.5, 1], iter([1, 0.5])]:
        with pytest.warns(facil.FacilWarning, match="in order of time"):
            assert list(small(1).fields(times=times)["t"]) == [0.5, 1]


def test_the_keyword_decides_whether_a_value_is_a_switch():
    facil.simulate("run.trace", beta_j=1, until=1)
    facil.simulate("run.trace", beta_j=1, until=1, force=1, no_revert=0)
    for keywords, cause in [({"seed": False}, "takes a value"), ({"force": "no"}, "True or False")]:
        with pytest.raises(facil.Error, match=cause):
            facil.simulate(beta_j=1, **keywords)
    switches = set()
    for name, _ in inspect.getmembers(facil, inspect.isfunction):
        switches.update(re.findall(r"^ {6}--([a-z-]+)(?:$|  )", shell(f"{name} -h").stdout, re.MULTILINE))
    assert {switch.replace("-", "_") for switch in switches} == facil._flags.SWITCHES
