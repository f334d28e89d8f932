from collections.abc import Sequence
from typing import Any, final

from ._frames import Arrays

__all__ = ["Error", "Job", "__version__", "main"]

__version__: str

class Error(Exception):
    """Bad input or a failure."""

@final
class Job:
    def __new__(
        cls, arguments: Sequence[str], tables: Sequence[tuple[str, str, list[Arrays]]], events: bool
    ) -> Job: ...
    def wait(self, milliseconds: int) -> bool: ...
    def stop(self) -> None: ...
    def progress(self) -> str | None: ...
    def take_warnings(self) -> list[str]: ...
    def result(self) -> Any: ...

def main(arguments: Sequence[str]) -> int: ...
