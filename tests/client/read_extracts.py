"""For pvpython: reads a series of extracts. Arguments: the .npz to write, the files."""

import sys
from collections import defaultdict

import numpy as np
from paraview import servermanager, simple
from vtkmodules.util.numpy_support import vtk_to_numpy

reader = simple.OpenDataFile(sys.argv[2:])
read = defaultdict(list)
for time in reader.TimestepValues:
    reader.UpdatePipeline(time)
    data = servermanager.Fetch(reader)
    read["times"].append(time)
    read["points"].append([data.GetPoint(i) for i in range(data.GetNumberOfPoints())])
    read["last_cell"].append(data.GetCell(data.GetNumberOfCells() - 1).GetNumberOfPoints())
    for arrays in (data.GetPointData(), data.GetCellData()):
        for i in range(arrays.GetNumberOfArrays()):
            read[arrays.GetArrayName(i)].append(vtk_to_numpy(arrays.GetArray(i)).copy())
np.savez(sys.argv[1], **read)
