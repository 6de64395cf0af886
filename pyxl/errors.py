"""The errors that reach an analyst as a message, never as a traceback."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass

_LONGEST_SHOWN_VALUE = 60


class CrmError(Exception):
    """Something the user can mend. The text names the cause and the remedy."""


class NotYet(CrmError):
    """A result waits for an input that may be left blank for now."""

    @property
    def reason(self) -> str:
        return str(self)


class ModelError(CrmError, ValueError):
    """A model was given values for which it has no answer."""


@dataclass(frozen=True)
class Problem:
    """One bad input: where it is, what it holds, what is wrong and what to do."""

    sheet: str
    cell: str
    value: object
    message: str
    remedy: str

    def __str__(self) -> str:
        if not self.cell:
            return f"{self.sheet}: {self.message} {self.remedy}"
        return f"{self.sheet}!{self.cell} is {_shown(self.value)}: {self.message} {self.remedy}"


class InputError(CrmError):
    """Every problem found in the assumptions."""

    def __init__(self, problems: Iterable[Problem]) -> None:
        self.problems = tuple(dict.fromkeys(problems))
        count = len(self.problems)
        lines = [f"{count} problem{'' if count == 1 else 's'} in the assumptions:"]
        super().__init__("\n".join(lines + [f"- {problem}" for problem in self.problems]))


def load_failure(error: Exception) -> str:
    """What to say of a library that is missing, or whose DLL the system does not load."""
    # numpy's own message runs to a page, and ends with the cause.
    cause = (str(error).strip().splitlines() or [repr(error)])[-1].rstrip(". ")
    return (
        f"A library that crm-cone needs does not load ({cause}). The fault is in the installation, "
        "not in your files. Install crm-cone again in a fresh virtual environment; if antivirus "
        "software blocks the library, ask for an exception."
    )


@contextmanager
def load_failures_explained() -> Iterator[None]:
    """Libraries are imported where they are first needed, so any calculation may meet one."""
    try:
        yield
    except (ImportError, OSError) as error:
        # numba's compiler, llvmlite, loads its DLL by itself.
        if isinstance(error, OSError) and "shared object file" not in str(error):
            raise
        raise CrmError(load_failure(error)) from error


def one_line(error: CrmError) -> str:
    return " ".join(map(str, error.problems)) if isinstance(error, InputError) else str(error)


def _shown(value: object) -> str:
    if value is None:
        return "blank"
    if isinstance(value, float):
        return f"{value:.12g}"
    if isinstance(value, str):
        cut = "…" if len(value) > _LONGEST_SHOWN_VALUE else ""
        return f'"{value[:_LONGEST_SHOWN_VALUE]}{cut}"'
    return str(value)
