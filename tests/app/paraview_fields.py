"""Run by pvpython: saves the last arrays that both of ParaView's readers find in a run's indexes."""

import sys

import numpy as np
from paraview import servermanager, simple
from paraview.vtk.util.numpy_support import vtk_to_numpy

folder, saved = sys.argv[1], {}
for name in ("flow", "wall", "bodies", "bases", "tracers"):
    index = f"{folder}/{name}.xmf"
    for number, reader in enumerate([simple.OpenDataFile(index), simple.XDMFReader(FileNames=[index])]):
        reader.UpdatePipeline(reader.TimestepValues[-1])
        data = servermanager.Fetch(reader)
        for arrays in (data.GetPointData(), data.GetCellData()):
            for i in range(arrays.GetNumberOfArrays()):
                saved[f"{number} {arrays.GetArrayName(i)}"] = vtk_to_numpy(arrays.GetArray(i)).copy()
        if name == "bases":
            saved[f"{number} roots"] = [data.GetPoint(data.GetCell(i).GetPointId(0))
                                        for i in range(data.GetNumberOfCells())]
np.savez(f"{folder}/read.npz", **saved)
