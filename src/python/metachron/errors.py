"""What the package raises and warns of."""


class Error(Exception):
    """The message names the place, the cause and the cure. The program would end with `exit_code`."""

    exit_code = 1


class BadInput(Error, ValueError):
    """A deck, an argument or a run's output cannot be used."""

    exit_code = 2


class NumericsFailed(Error, ArithmeticError):
    """A step cannot be taken, or something is not finite."""

    exit_code = 3


class SimulationWarning(UserWarning):
    """Something is legal, but likely to spoil the result."""
