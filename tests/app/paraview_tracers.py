"""Run by pvpython: draws a run's tracers at the last time, white on black, with one of ParaView's readers."""

import sys

from paraview import simple

index, picture, *reader_name = sys.argv[1:]
reader = getattr(simple, reader_name[0])(FileNames=[index]) if reader_name else simple.OpenDataFile(index)
view = simple.CreateRenderView(ViewSize=[200, 200], Background=[0, 0, 0], UseColorPaletteForBackground=0,
                               OrientationAxesVisibility=0, ViewTime=reader.TimestepValues[-1])
simple.Show(reader, view, PointSize=5, ColorArrayName=["POINTS", ""])
simple.Render(view)
simple.SaveScreenshot(picture, view)
