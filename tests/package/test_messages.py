"""Messages use Python's names, and their advice works when it is pasted."""

import inspect
import re
import warnings
from pathlib import Path

import facil
import numpy as np
import pandas as pd
import pytest
from conftest import PROJECT

T = np.geomspace(0.01, 100, 41)


def said(call):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            call()
        except facil.Error as error:
            return with_known_keywords(str(error))
    return with_known_keywords("\n".join(str(warning.message) for warning in caught))


def with_known_keywords(message):
    for function, arguments in re.findall(r"`facil\.(\w+)\((.*?)\)`", message):
        named = re.findall(r"(\w+)=", re.sub(r'".*?"', "", arguments))
        assert set(named) <= set(inspect.signature(getattr(facil, function)).parameters), message
    return message


@pytest.mark.parametrize(
    ("call", "pattern"),
    [
        ("facil.simulate('run.trace', beta_j=1, until=1, {})", r"replace it with (force=True)"),
        ("facil.simulate(beta_j=30, events=9, **dict(dict(engine='active'), {}))", r'use (engine="dense")'),
        ("facil.fit(dict(t=T[:22], cb=np.exp(-T[:22])), **dict(dict(threshold=0.5), {}))", r"with (window=\(.*?\))"),
        ("facil.fit(dict(t=T, fs=0.6 * np.exp(-T / 9) + 0.4 * np.exp(-T * 50)), {})", r'with (plateau="free")'),
        ("facil.fit(dict(t=[*T, *T], k=[1] * 41 + [2] * 41, cb=np.exp([*-T, *-T / 2])), {})", r'(by="k")'),
        ("facil.export('grid.trace', 'run.gsd', times=1, {})", r"as with (where=\[.*\])"),
    ],
)
def test_a_keyword_that_is_advised_works(run, call, pattern):
    facil.simulate("grid.trace", size=[3, 4], beta_j=[1, 2], until=1)
    message = said(lambda: eval(call.format("")))
    advice = re.search(pattern, message)
    assert advice and "--" not in message, message
    assert said(lambda: eval(call.format(advice[1]))) == ""


def test_a_call_that_is_advised_works(run):
    name = "it's my --force beta-j.trace"
    Path(name).write_bytes(Path(run).read_bytes()[:5000])
    damaged = bytearray(Path(run).read_bytes())
    damaged[5000] ^= 1
    Path("damaged.trace").write_bytes(damaged)
    facil.simulate("thin.trace", size=4, beta_j=1, no_revert=True, max_rate=9, keep=[1, 2], replicas=2)
    for failing, working in [
        ((name, None), (name, 0.1)),
        (("damaged.trace", None), ("sound.trace", 0.1)),
        (("run.trace", 40), ("run.trace", 40)),
        (("thin.trace", 1.5), ("full.trace", 1.5)),
    ]:
        message = said(lambda: facil.replay(failing[0], times=failing[1]))  # noqa: B023
        assert failing[0] != name or message.startswith(name), message
        for advice in re.findall("`(.*?)`", message):
            said(lambda: eval(advice))  # noqa: B023
        assert len(facil.replay(working[0], times=working[1])) > 0, message


def test_each_option_that_a_message_can_name_is_a_keyword_of_its_function():
    listing = (PROJECT / "crates/advice/src/flags.rs").read_text()
    lines = re.findall(r"^    (\w+) Value::(\S+) => (.*);$", re.sub(r' = ".*?"', "", listing), re.MULTILINE)
    assert len(lines) == listing.count(" Value::") > 10
    for function, kind, names in lines:
        keywords = inspect.signature(getattr(facil, function)).parameters
        for name in names.lower().split(", "):
            assert ("no_" if kind == "Switch(false)" else "") + name in keywords, (function, name)


@pytest.mark.filterwarnings("error::facil.FacilWarning")
def test_a_series_or_an_array_is_taken_where_its_meaning_is_clear():
    frame = pd.DataFrame({"t": T, "cb": np.exp(-T)})
    for table, keywords in [
        (frame.set_index("t")["cb"], {}),
        (frame.to_records(index=False), {}),
        (frame.to_numpy(), {"columns": {"t": 1, "cb": 2}}),
        ([frame.set_index("t")["cb"]], {}),
    ]:
        assert facil.fit(table, **keywords).tau_b[0] == pytest.approx(np.log(10))
    point = {"size": 2, "beta_j": pd.Series([1]), "until": 1, "dynamics": "gillespie"}
    barriers = pd.Series([2.0, 3.0], pd.Index([3, 0], name="site"))
    assert facil.simulate(barriers=barriers, **point).fields(0, 0)["barrier"].tolist() == [[3, 1, 1, 2]]
    for call, cause in [
        (lambda: facil.fit(frame.cb), "both it and its index have a name"),
        (lambda: facil.fit(frame.to_numpy()), "does not say what its numbers are"),
        (lambda: facil.plot([T, T]), "does not say what its numbers are"),
        (lambda: facil.plot(frame, y=frame.cb), "y takes text that names columns"),
        (lambda: facil.table(frame, where=frame.t > 1), "where takes text"),
        (lambda: facil.simulate(beta_j=np.ones((2, 2))), "not a table of them"),
        (lambda: facil.simulate(barriers=pd.Series([1, 2, 3, 4.0], [3, 2, 1, 0]), **point), "no clear order"),
    ]:
        with pytest.raises(facil.Error, match=cause):
            call()


def test_masks_are_respected_and_booleans_refused(run):
    point = {"size": 2, "beta_j": 1, "until": 1}
    masked = np.ma.array([0.5, 1, 1.5, 2], mask=[0, 1, 1, 0])
    for start in [masked, [masked, masked]]:
        assert facil.simulate(start=start, **point).fields(0, 0)["occupied"].tolist() == [[True, False, False, True]]
    for call, cause in [
        (lambda: facil.simulate(start=masked.mask, **point), "start holds boolean"),
        (lambda: facil.simulate(start=[True, False, False, True], **point), "start holds boolean"),
        (lambda: facil.simulate(start={"site": [0], "psi": [True]}, **point), "start holds boolean"),
        (lambda: facil.simulate(start=np.exp(2j * masked.data), **point), "start holds complex"),
        (lambda: facil.simulate(barriers=masked.mask, **point), "barriers holds boolean"),
        (lambda: facil.simulate(barriers=masked, **point), "masked sites"),
        (lambda: facil.replay(run, times=masked), "masked value"),
        (lambda: run.fields(1, origin=[0, 1, 2], where="beta_j=1"), "takes one origin"),
    ]:
        with pytest.raises(facil.Error, match=cause):
            call()


def test_revert_overrules_a_trace_both_ways():
    for before in [True, False]:
        parent = facil.simulate(size=2, beta_j=1, until=1, revert=before)
        assert facil.simulate(start=parent, until=1).info().revert[0] == before
        assert facil.simulate(start=parent, until=1, revert=not before).info().revert[0] != before
