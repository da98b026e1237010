"""The exceptions of shiftbox."""


class Error(Exception):
    """The base of them all. On its own it means that a cluster failed."""


class InputError(Error, ValueError):
    """The input is wrong or past a limit."""


class UndefinedError(InputError):
    """The question has no value for this rule, such as the order of a non-bijection."""


class Doubt(UserWarning):
    """The input has a second plausible reading, or a run needs attention. The message says which."""


class BudgetError(Error):
    """The answer costs more than the budget allows.

    `established` is what is known all the same, and `out_of_reach` says that no budget is enough.
    """

    def __init__(self, reason: str, established: str | None = None, out_of_reach: bool = False) -> None:
        super().__init__(reason, established, out_of_reach)
        self.reason = reason
        self.established = established
        self.out_of_reach = out_of_reach

    def __str__(self) -> str:
        known = f"; established: {self.established}" if self.established else ""
        advice = "" if self.out_of_reach else "; allow more with budget=, as in budget='100x'"
        return f"{self.reason}{known}{advice}"
