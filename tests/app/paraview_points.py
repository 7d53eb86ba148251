"""Run by pvpython: saves what one of ParaView's readers makes of an XDMF file, at every time."""

import sys

import numpy as np
from paraview import servermanager, simple
from paraview.vtk.util.numpy_support import vtk_to_numpy

index, result, *reader_name = sys.argv[1:]
reader = getattr(simple, reader_name[0])(FileNames=[index]) if reader_name else simple.OpenDataFile(index)
saved = {"times": list(reader.TimestepValues), "points": [], "last_cell": []}
for time in saved["times"]:
    reader.UpdatePipeline(time)
    grid = servermanager.Fetch(reader)
    saved["points"].append(vtk_to_numpy(grid.GetPoints().GetData()).copy())
    for name in reader.CellData.keys():
        saved.setdefault(name, []).append(vtk_to_numpy(grid.GetCellData().GetArray(name)).copy())
    cell = grid.GetCell(grid.GetNumberOfCells() - 1)
    saved["last_cell"].append([cell.GetPointId(i) for i in range(cell.GetNumberOfPoints())])
np.savez(result, **saved)
