"""Running a subcommand: its warnings, its progress, and Ctrl-C."""

from __future__ import annotations

import os
import sys
import time
import warnings
from typing import TYPE_CHECKING, Any

from ._custom import Functions
from ._flags import Arguments
from ._frames import to_frame
from ._native import Error, Job

if TYPE_CHECKING:
    import pandas as pd

    from ._types import Custom

TICK_MILLISECONDS = 100
QUIET_SECONDS = 1.0


class FacilWarning(UserWarning):
    """Why a value is missing, or in doubt. The command line prints the like on standard error."""


def warn(messages: list[str]) -> None:
    """Warns at the first line that lies outside this package."""
    frame = sys._getframe()
    level = 1
    while frame.f_back and frame.f_globals.get("__package__") == __package__:
        frame = frame.f_back
        level += 1
    for message in messages:
        warnings.warn(message, FacilWarning, stacklevel=level)


class _ProgressLine:
    """A line that is rewritten in place, in a notebook or on a terminal."""

    def __init__(self) -> None:
        self._display: Any = None
        self._is_on_terminal = False

    def show(self, text: str) -> None:
        ipython = sys.modules.get("IPython")
        if ipython and hasattr(ipython.get_ipython(), "kernel"):
            if self._display is None:
                self._display = ipython.display.display({"text/plain": text}, raw=True, display_id=True)
            else:
                self._display.update({"text/plain": text}, raw=True)
        elif sys.stderr is not None and sys.stderr.isatty():
            self._is_on_terminal = True
            try:
                width = os.get_terminal_size(sys.stderr.fileno()).columns or 80
            except (OSError, ValueError):
                width = 80
            print(f"\r{text[: width - 1]}\x1b[K", end="", file=sys.stderr, flush=True)

    def clear(self) -> None:
        if self._display is not None:
            self._display.update({"text/plain": ""}, raw=True)
        elif self._is_on_terminal:
            self._is_on_terminal = False
            print("\r\x1b[K", end="", file=sys.stderr, flush=True)


def call(arguments: Arguments, *, events: bool = False, custom: Custom | None = None) -> Any:
    """The product of a subcommand. The work is on other threads, and this one waits without the GIL."""
    subcommand = arguments.flags[0]
    functions = Functions(custom, arguments.listed("observables"))
    try:
        job = Job(arguments.words(), arguments.tables, events, functions.names)
    except UnicodeError as error:
        raise Error(f"a text cannot be encoded: {error}") from None
    line = _ProgressLine()
    start = time.monotonic()
    shown = QUIET_SECONDS
    try:
        while not job.wait(TICK_MILLISECONDS, functions):
            if messages := job.take_warnings():
                line.clear()
                warn(messages)
            seconds = time.monotonic() - start
            if seconds > shown:
                shown = seconds + TICK_MILLISECONDS / 2000
                line.show(", ".join(filter(None, [f"{subcommand}: {seconds:.0f} s", job.progress()])))
    except BaseException:
        job.stop(leaves=bool(functions.names))
        # A run has to close its trace. A fit cannot be stopped, so it is left to end by itself, with no output.
        while not job.wait(3 * TICK_MILLISECONDS, functions) and subcommand == "simulate":
            pass
        raise
    finally:
        line.clear()
    warn(job.take_warnings())
    return job.result()


def call_for_frame(arguments: Arguments, *, custom: Custom | None = None) -> pd.DataFrame:
    """The table that a subcommand gives."""
    columns = call(arguments, custom=custom)
    return to_frame(columns, arguments.label_columns(columns))
