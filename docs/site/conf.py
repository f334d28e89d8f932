"""Builds the manual's Markdown pages into a site. `make docs` runs Sphinx on the whole project, so that links work as in a clone."""

import re
import sys
import types
from pathlib import Path

from sphinx.application import Sphinx

PROJECT = Path(__file__).resolve().parents[2]
PACKAGE = PROJECT / "crates/python/python"

# The four parts of the site, each with its pages. A page that is missing here makes the build fail.
PARTS = {
    "Getting started": "docs/install docs/tutorial docs/recipes",
    "Studies": """
        docs/studies/size docs/studies/length docs/studies/avalanches docs/studies/front docs/studies/cycles
        docs/studies/spectrum docs/studies/propensity docs/studies/pinning docs/studies/strain
        docs/studies/large-deviations docs/studies docs/slurm""",
    "Topics": """
        docs/model docs/observables docs/facilitation docs/space docs/protocols docs/barriers docs/shortcuts docs/rates
        docs/long-runs docs/performance docs/analysis docs/figures docs/tables docs/fit-methods docs/accuracy
        docs/python docs/rust docs/reproduced docs/frontier docs/beyond docs/pipelines""",
    "Reference": """
        docs/reference/commands docs/reference/observables docs/reference/columns docs/reference/python docs/limits
        docs/trace-format data/README docs/releases docs/reference/bibliography ARCHITECTURE CONTRIBUTING""",
}

project = "facil"
release = re.findall(r'^version = "(.*)"', (PROJECT / "Cargo.toml").read_text(), re.MULTILINE)[0]
root_doc = "README"
include_patterns = ["*.md", "data/*.md", "docs/**"]
exclude_patterns = ["target", "out", "dist", ".*"]
extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.napoleon"]
myst_enable_extensions = ["html_image"]
myst_heading_anchors = 3
# Dashes and quotes stay as they are typed.
smartquotes = False
default_role = "code"
autodoc_typehints = "none"
autodoc_member_order = "groupwise"
napoleon_use_ivar = True
napoleon_use_param = False
python_maximum_signature_line_length = 120

html_theme = "furo"
html_title = f"facil {release}"
html_extra_path = ["extra"]
html_static_path = ["static"]
html_css_files = ["manual.css"]
html_show_copyright = False
html_copy_source = False


def stand_in_for_native_module() -> None:
    """Lets autodoc import the package without building it. The compiled module's type stub takes its place."""
    native = types.ModuleType("facil._native")
    stub = (PACKAGE / "facil/_native.pyi").read_text().replace("from ._frames import Arrays", "")
    exec("from __future__ import annotations\n" + stub, native.__dict__)  # noqa: S102
    # An escaped bar inside a cell becomes the look-alike U+2223, so that only the bars between cells are left.
    listed = (PROJECT / "docs/reference/observables.md").read_text().replace("\\|", "∣")
    rows = re.findall(r"^\| `(\w+)` \|.*\| (.*) \|$", listed, re.MULTILINE)
    native.__dict__.update(__version__=release, observables=lambda: rows)
    sys.modules[native.__name__] = native
    sys.path.insert(0, str(PACKAGE))


def add_contents(_: Sphinx, page: str, source: list[str]) -> None:
    """Gives the first page the table of contents, which would be clutter in the README itself."""
    if page == root_doc:
        for caption, pages in PARTS.items():
            source[0] += f"\n```{{toctree}}\n:hidden:\n:caption: {caption}\n" + "\n".join(pages.split()) + "\n```\n"


def setup(app: Sphinx) -> None:
    stand_in_for_native_module()
    app.connect("source-read", add_contents)
