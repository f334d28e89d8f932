"""Temporary traces, each of which lasts while anything can still refer to it."""

from __future__ import annotations

import os
import shutil
import weakref
from pathlib import Path

# The folders that this process has to remove, by the trace in each.
_folders: weakref.WeakValueDictionary[Path, Folder] = weakref.WeakValueDictionary()
# Those that another process may be reading. They last until this one ends.
_lent: set[Folder] = set()


def _remove(folder: Path, owner: int) -> None:
    # A forked child inherits its parent's finalisers.
    if os.getpid() == owner:
        shutil.rmtree(folder, ignore_errors=True)


class Folder:
    """The folder of a temporary trace. It is removed with the last reference to this object."""

    def __init__(self, trace: Path) -> None:
        self.trace = trace
        self._owner = os.getpid()
        self._removal = weakref.finalize(self, _remove, trace.parent, self._owner)
        _folders[trace] = self

    def pass_on(self) -> bool:
        """Prepares for another process to get the trace, and returns whether that one has to remove it.

        A worker hands its own traces over, as it may end first. Any other process only lends them.
        """
        import multiprocessing

        is_handed_over = multiprocessing.parent_process() is not None and self._owner == os.getpid()
        if is_handed_over and self._removal.detach() is not None:
            del _folders[self.trace]
            return True
        _lent.add(self)
        return False


def new_folder() -> Folder:
    import tempfile

    return Folder(Path(tempfile.mkdtemp(prefix="facil-")).absolute() / "run.trace")


def folder_of(trace: Path, *, adopt: bool = False) -> Folder | None:
    """What keeps this trace alive, if it is a temporary one. `adopt` takes it over from another process."""
    return _folders.get(trace) or (Folder(trace) if adopt else None)
