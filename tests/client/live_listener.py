"""For pvpython: listens for Catalyst Live, runs a command, and saves the points that arrive.

Arguments: the file for the points, then the command, which is asked to stop once four shapes have come.
"""

import os
import signal
import subprocess
import sys
import time

import numpy as np
from paraview import live
from vtkmodules.util.numpy_support import vtk_to_numpy

link = live.ConnectToCatalyst("localhost", 22222)
shapes, extracts = [], []


def on_update(*_):
    if not extracts:
        extracts.append(live.ExtractCatalystData(link, "cilia"))
    extracts[0].UpdatePipeline()
    data = extracts[0].GetClientSideObject().GetOutputDataObject(0)
    if data is not None and data.GetNumberOfPoints() > 0:
        shapes.append(vtk_to_numpy(data.GetPoints().GetData()).copy())
        if len(shapes) == 4:
            run.send_signal(signal.SIGUSR1)


link.AddObserver("UpdateEvent", on_update)

# The environment as it came: what pvpython's own MPI has added would confuse another launcher.
with open("/proc/self/environ", "rb") as file:
    environment = dict(entry.split(b"=", 1) for entry in file.read().split(b"\0") if entry)
run = subprocess.Popen(sys.argv[2:], env=environment)
deadline = time.monotonic() + 240
while run.poll() is None and time.monotonic() < deadline:
    live.ProcessServerNotifications()
    time.sleep(0.01)
run.terminate()
np.save(sys.argv[1], shapes)
os._exit(0 if run.wait() == 75 else 1)
