"""The manual's Python, the notebook, and figures."""

import re

import facil
import nbclient
import nbformat
import pypdf
import pytest
from conftest import PROJECT

PAGES = {
    str(page.relative_to(PROJECT)): page.read_text() for page in [*PROJECT.glob("*.md"), *PROJECT.glob("docs/**/*.md")]
}


@pytest.mark.filterwarnings("error::facil.FacilWarning")
@pytest.mark.parametrize("name", [name for name, text in PAGES.items() if "```python" in text])
def test_the_blocks_of_a_page_run_twice(name):
    for _ in range(2):
        exec("\n".join(re.findall(r"```python\n(.*?)```", PAGES[name], re.DOTALL)), {})  # noqa: S102


def outputs(notebook):
    nbclient.NotebookClient(notebook, timeout=300, kernel_name="python3").execute()
    return [output for cell in notebook.cells for output in cell.get("outputs", [])]


def test_the_notebook_runs_and_shows_its_figures():
    found = outputs(nbformat.read(PROJECT / "examples/tour.ipynb", 4))
    assert [output.text for output in found if "FacilWarning" in output.get("text", "")] == []
    shown = [set(output.get("data", ())) for output in found]
    assert sum("image/svg+xml" in kinds for kinds in shown) >= 5 and any("image/gif" in kinds for kinds in shown)


def test_a_notebook_shows_progress():
    source = """
import os, signal, threading, facil, IPython.display
seen = []
update = IPython.display.DisplayHandle.update
def note(handle, bundle, **keywords):
    update(handle, bundle, **keywords)
    seen.append(bundle["text/plain"])
    if len(seen) == 5:
        os.kill(os.getpid(), signal.SIGINT)
IPython.display.DisplayHandle.update = note
try:
    facil.simulate(beta_j=3, until=1e9, keep="default")
except KeyboardInterrupt:
    print(seen[4], "|", seen[-1], "|")
"""
    found = outputs(nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(source)]))
    assert found[0].output_type == "display_data" and re.fullmatch(r"simulate: .* events, .* \|  \|\n", found[1].text)


def test_a_pdf_keeps_its_text_and_its_maps(run):
    figure = facil.plot(facil.replay(run), title="<Glass> & (more)")
    figure.save("curves.pdf")
    text = pypdf.PdfReader("curves.pdf").pages[0].extract_text()
    assert "<Glass> & (more)" in text and "βJ = 2" in text
    figure = facil.plot(facil.replay(run, fields=True, replica=0, times=1, where="beta_j=2"), "maps.pdf")
    assert len(pypdf.PdfReader("maps.pdf").pages[0].images) > 0 and list(figure._repr_mimebundle_()) == [
        "image/svg+xml"
    ]


@pytest.mark.filterwarnings("ignore::facil.FacilWarning")
@pytest.mark.parametrize(
    "script", sorted(PROJECT.glob("tests/releases/*/program.py")), ids=lambda path: path.parent.name
)
def test_a_script_written_against_a_release_still_works(script):
    exec(script.read_text(), {})  # noqa: S102
