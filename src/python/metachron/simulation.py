"""A carpet that a script steps, reads and pushes."""

import math
import os
import warnings
import weakref
from collections.abc import Callable, Mapping
from contextlib import suppress
from functools import partial
from typing import TYPE_CHECKING, Any, Protocol

import numpy as np
from numpy.typing import ArrayLike

from .bodies import Bodies, unpack_bodies
from .errors import BadInput, Error, SimulationWarning
from .force import Force, evaluate
from .rods import Floats, Integers, Rods, unpack_rods
from .settings import flatten
from .traces import traces_as_files

if TYPE_CHECKING:
    from . import _core


class Communicator(Protocol):
    """One of mpi4py's."""

    def py2f(self) -> int: ...


class Simulation:
    """A carpet and its stepper, at time zero when it is made. It writes nothing.

    Under mpirun, all ranks make it and call its methods together, with the same arguments. Any rank may read
    its properties alone. The arrays are those of `Rods`.

    deck: a file, the name of a shipped deck, or a dict shaped like a deck.
    overrides: a dict that changes keys, as --set does.
    communicator: by default, all ranks.
    local: whether arrays, forces and observers cover only this rank's rods. Otherwise each rank sees the
        whole carpet, so that a script does the same on any number of ranks.
    """

    def __init__(self, deck: str | os.PathLike[str] | Mapping[str, Any],
                 overrides: Mapping[str, Any] | None = None, *, communicator: Communicator | None = None,
                 local: bool = False) -> None:
        self._core = _make_core(deck, overrides or {}, communicator)
        self._local = bool(local) or self.ranks == 1
        self._callbacks: list[object] = []  # The core only borrows them.
        self._warnings_given = 0
        self._mean_shape: tuple[int, ...] = ()
        self._rods: Rods | None = None
        self._numbers, self._segments = self.rods.numbers, self.rods.force.shape[1]
        self._warn(stacklevel=3)

    def add_force(self, force: Force, time_scale: float = math.inf) -> None:
        """From now on, `force(time, position, velocity)` acts on top of the deck's loads.

        It gets the segments' midpoints and returns the force per length there, all as (rods, segments, 3).
        It is called several times in a step, also for steps that are rejected, so it must give the same
        result for the same arguments. Chosen steps resolve `time_scale`, the shortest time in which it may
        come and go.
        """
        callback = partial(evaluate, _require_callable("add_force", force), self._segments)
        self._callbacks.append(callback)
        self._change(self._core.add_force, callback, float(time_scale), self._local)

    def add_observer(self, observer: Callable[[Rods], object], interval: float) -> None:
        """Calls `observer(rods)` at each multiple of `interval` that `advance_to` reaches, zero included."""
        _require_callable("add_observer", observer)
        this = weakref.proxy(self)

        def show(raw: dict[str, Any]) -> None:
            this._rods = rods = unpack_rods(raw)
            try:
                observer(rods)
            finally:
                this._rods = None

        self._callbacks.append(show)
        self._change(self._core.add_observer, show, float(interval), self._local)

    def advance_to(self, time: float) -> None:
        """Steps until `time`.

        After Ctrl-C or an exception from a force or an observer, all rods are at `self.time`, and it can go
        on. The rank of that exception raises it again, and the others raise `BadInput`.
        """
        self._change(self._core.advance_to, float(time), partial(self._warn, stacklevel=4))

    def totals(self) -> dict[str, float]:
        """The whole carpet's `pumped_x`, `pumped_y` and `work` since time zero, as in series.csv."""
        return self._core.totals()

    def means(self) -> dict[str, float]:
        """The means over the last beat, or the last `output.period`, by their names in summary.json.

        It raises `BadInput` if there are none yet, and warns if the last two beats still differ.
        """
        means = self._core.means()
        self._warn(stacklevel=3)
        return means

    def flow_at(self, points: ArrayLike) -> Floats:
        """The fluid's velocity at points of the shape (..., 3), in the same shape."""
        given = _points_for("flow_at", points)
        return np.frombuffer(self._core.flow_at(given.tobytes())).reshape(given.shape)

    def average_flow_at(self, points: ArrayLike) -> None:
        """From now on, integrates the velocity at these points for `mean_flow`, in place of earlier ones."""
        given = _points_for("average_flow_at", points)
        self._core.average_flow_at(given.tobytes())
        self._mean_shape = given.shape

    def mean_flow(self) -> Floats:
        """The velocity at those points, averaged over the last beat or the last `output.period`."""
        flow = np.frombuffer(self._core.mean_flow()).reshape(self._mean_shape)
        self._warn(stacklevel=3)
        return flow

    def pressure_at(self, points: ArrayLike) -> Floats:
        """The pressure at points of the shape (..., 3), in the shape (...)."""
        given = _points_for("pressure_at", points)
        return np.frombuffer(self._core.pressure_at(given.tobytes())).reshape(given.shape[:-1])

    def shear_stress_at(self, points: ArrayLike) -> Floats:
        """The fluid's force per area along the wall or a body, at the surface nearest to each point."""
        given = _points_for("shear_stress_at", points)
        return np.frombuffer(self._core.shear_stress_at(given.tobytes())).reshape(given.shape)

    def body_loads(self) -> Floats:
        """The fluid's force on each body's surface, and its torque about the centre, (bodies, 6)."""
        return np.frombuffer(self._core.body_loads()).reshape(-1, 6)

    @property
    def bodies(self) -> Bodies:
        """Where the bodies are at this time, and how they move."""
        return unpack_bodies(self._core.bodies())

    @property
    def time(self) -> float:
        return self._core.time()

    @property
    def rods(self) -> Rods:
        """All arrays at this time."""
        if self._rods is None:
            self._rods = unpack_rods(self._core.rods(self._local))
        return self._rods

    @property
    def position(self) -> Floats:
        """The nodes, (rods, segments + 1, 3)."""
        return self.rods.position

    @property
    def velocity(self) -> Floats:
        """Of the nodes, (rods, segments + 1, 3)."""
        return self.rods.velocity

    @property
    def numbers(self) -> Integers:
        """Of the rods that the arrays hold. Unlike the arrays, a force may read them."""
        return self._numbers

    @property
    def warnings(self) -> list[str]:
        """What is likely to have spoilt the result so far. The first rank gives each as a warning too."""
        return self._core.warnings()

    @property
    def rank(self) -> int:
        return self._core.rank()

    @property
    def ranks(self) -> int:
        return self._core.ranks()

    def _change(self, method: Callable[..., None], *arguments: object) -> None:
        self._rods = None
        try:
            method(*arguments)
        except BaseException:
            with suppress(Error):
                self._gather()
            raise
        self._gather()
        self._warn(stacklevel=4)

    def _gather(self) -> None:
        """While the ranks are together, so that one of them may read the whole carpet alone."""
        self._rods = None if self._local else unpack_rods(self._core.rods(False))

    def _warn(self, stacklevel: int) -> None:
        for text in self.warnings[self._warnings_given:] if self.rank == 0 else []:
            self._warnings_given += 1
            warnings.warn(text, SimulationWarning, stacklevel=stacklevel)


def _points_for(method: str, points: ArrayLike) -> Floats:
    given = np.asarray(points, dtype=np.float64)
    if given.shape[-1:] != (3,):
        raise BadInput(f"{method} needs points of the shape (..., 3), not {given.shape}.")
    return given


def _require_callable(method: str, function: Any) -> Any:
    if not callable(function):
        raise TypeError(f"{method} needs a function, not {type(function).__name__}.")
    return function


def _make_core(deck: str | os.PathLike[str] | Mapping[str, Any], overrides: Mapping[str, Any],
               communicator: Communicator | None) -> "_core.Simulation":
    try:  # Only now, so that reading a run needs neither MPI nor a build.
        from ._core import Simulation as Core
    except ImportError as error:
        raise ImportError(f"metachron's compiled part does not load ({error}). Build it for this Python with "
                          "`pip install`, or run tools/build and put build/python on PYTHONPATH.") from error
    if communicator is not None and not hasattr(communicator, "py2f"):
        raise TypeError(f"the communicator must be one of mpi4py's, not {type(communicator).__name__}.")
    file, own = (None, flatten(deck)) if isinstance(deck, Mapping) else (os.fsencode(deck), {})
    with traces_as_files(own | flatten(overrides)) as settings:
        return Core(file, settings, communicator)
