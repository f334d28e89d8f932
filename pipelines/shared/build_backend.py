"""Builds the Python package as maturin does, with the notices of all that is built into it."""

import os
import subprocess
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import maturin
from maturin import (
    build_editable,
    build_sdist,
    get_requires_for_build_editable,
    get_requires_for_build_sdist,
    get_requires_for_build_wheel,
)

__all__ = [
    "build_editable",
    "build_sdist",
    "build_wheel",
    "get_requires_for_build_editable",
    "get_requires_for_build_sdist",
    "get_requires_for_build_wheel",
]

os.environ["MATURIN_NO_MISSING_BUILD_BACKEND_WARNING"] = "1"


@contextmanager
def notices() -> Iterator[None]:
    """Holds the notices in a file that `license-files` matches. They follow from the libraries, so they are not stored."""
    text = subprocess.run(["bash", "pipelines/shared/notices"], check=True, stdout=subprocess.PIPE).stdout
    path = Path("LICENSE-THIRD-PARTY")
    path.write_bytes(text)
    try:
        yield
    finally:
        path.unlink()


def build_wheel(
    wheel_directory: str, config_settings: Mapping[str, Any] | None = None, metadata_directory: str | None = None
) -> str:
    with notices():
        return maturin.build_wheel(wheel_directory, config_settings, metadata_directory)
