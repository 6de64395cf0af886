"""Why a file of prices or profiles could not be read."""

from collections.abc import Sequence

from pyxl.errors import CrmError

# The options with which a user says how to read a file. Each has a flag, a column on Imported
# files and a cell for pasted data, and a Question may ask for it.
ANSWERS = ("column", "unit", "time_zone", "date_order")
_MOST_LISTED = 40
_MOST_NAMED = 4


class SeriesError(CrmError):
    """The file cannot be read. Whoever knows its name adds that with `within`."""

    def within(self, name: str) -> "SeriesError":
        return type(self)(f"{name}: {self}")


class Question(SeriesError):
    """The file can be read once the user has answered; pass the answer as the keyword `option`.

    `once_assumed` is the answer that an earlier release took for granted, if any.
    """

    def __init__(
        self, problem: str, option: str, choices: Sequence[str] = (), once_assumed: str = ""
    ) -> None:
        self.problem, self.option, self.choices = problem, option, tuple(choices)
        self.once_assumed = once_assumed
        super().__init__(f"{self.prompt}\nGive the answer with --{option.replace('_', '-')}.")

    @property
    def prompt(self) -> str:
        """The question and its choices, without the command line's remedy."""
        lines = [f"  {choice}" for choice in self.choices[:_MOST_LISTED]]
        if (more := len(self.choices) - _MOST_LISTED) > 0:
            lines.append(f"  and {more} more")
        return "\n".join([self.problem, *lines])

    def within(self, name: str) -> "Question":
        return Question(f"{name}: {self.problem}", self.option, self.choices, self.once_assumed)

    def offering(self, choices: Sequence[str]) -> "Question":
        return Question(self.problem, self.option, choices, self.once_assumed)


def unreadable_time(row: object, text: str) -> SeriesError:
    problem = f'Row {row} has "{text[:60]}", which is not a date and time that exists.'
    return SeriesError(f"{problem} Correct it or remove the row.")


def counted(count: float, noun: str) -> str:
    """
    >>> counted(1, "row"), counted(1200, "hour")
    ('1 row', '1,200 hours')
    """
    return f"{count:,.10g} {noun}{'' if count == 1 else 's'}"


def listed(names: list[str], most: int = _MOST_NAMED, between: str = ", ") -> str:
    more = len(names) - most
    return between.join(names[:most]) + (f" and {more} more" if more > 0 else "")
