"""Run by pvpython: saves what ParaView makes of a run's flow and tracers at the last time."""

import sys

import numpy as np
from paraview import servermanager, simple
from paraview.vtk.util.numpy_support import vtk_to_numpy


def last(name):
    reader = simple.OpenDataFile(f"{sys.argv[1]}/{name}")
    reader.UpdatePipeline(reader.TimestepValues[-1])
    return servermanager.Fetch(reader)


grid, tracers = last("flow.xmf"), last("tracers.xmf")
np.savez(f"{sys.argv[1]}/read.npz", flow=vtk_to_numpy(grid.GetPointData().GetArray("flow_velocity")),
         places=[grid.GetPoint(i) for i in range(grid.GetNumberOfPoints())],
         tracers=vtk_to_numpy(tracers.GetPoints().GetData()))
