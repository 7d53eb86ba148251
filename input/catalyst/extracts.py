# script-version: 2.0
"""Writes the rods and their arrays as cilia_NNNNNN.pvtp, a series that ParaView opens. Needs no display."""

from paraview import catalyst, simple

cilia = simple.TrivialProducer(registrationName="cilia")
extract = simple.CreateExtractor("VTP", cilia)
extract.Writer.FileName = "cilia_{timestep:06d}.pvtp"

options = catalyst.Options()
