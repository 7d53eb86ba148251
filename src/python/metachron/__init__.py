"""Carpets of cilia: `Simulation` steps one, and `load` reads a run's output.

docs/library.md is the manual.
"""

from .bodies import Bodies
from .errors import BadInput, Error, NumericsFailed, SimulationWarning
from .frame import Frame
from .rods import Rods
from .run import Run, load
from .simulation import Simulation

__all__ = ["BadInput", "Bodies", "Error", "Frame", "NumericsFailed", "Rods", "Run", "Simulation",
           "SimulationWarning", "load"]
