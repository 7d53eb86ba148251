"""For pvpython: opens an extract, and saves a Catalyst script as File > Save Catalyst State does."""

import sys

from paraview import catalyst, simple
from paraview.detail.catalyst_export import save_catalyst_state

cilia = simple.XMLPartitionedPolydataReader(registrationName="cilia", FileName=[sys.argv[1]])
view = simple.CreateView("RenderView", ViewSize=[320, 240], OrientationAxesVisibility=0)
simple.ColorBy(simple.Show(simple.Tube(Input=cilia, Radius=0.3), view), ("CELLS", "rank"))
view.CameraPosition, view.CameraFocalPoint, view.CameraViewUp = [6, -30, 25], [6, 3, 3], [0, 0, 1]
picture = simple.CreateExtractor("PNG", view)
picture.Writer.FileName = "view_{timestep:06d}.png"
picture.Trigger.Frequency = 2
options = catalyst.Options()
options.ExtractsOutputDirectory = sys.argv[3]
save_catalyst_state(sys.argv[2], options)
