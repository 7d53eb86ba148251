# script-version: 2.0
"""Writes the rods as cilia_NNNNNN.pvtp, and any bodies as bodies_NNNNNN.pvtp. It needs no display."""

from paraview import catalyst, simple

cilia = simple.TrivialProducer(registrationName="cilia")
extract = simple.CreateExtractor("VTP", cilia)
extract.Writer.FileName = "cilia_{timestep:06d}.pvtp"

bodies = simple.TrivialProducer(registrationName="bodies")
if bodies.GetClientSideObject().GetOutputDataObject(0).GetFieldData().GetArray("bodies").GetValue(0):
    simple.CreateExtractor("VTP", bodies).Writer.FileName = "bodies_{timestep:06d}.pvtp"

options = catalyst.Options()
