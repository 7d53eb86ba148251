# script-version: 2.0
"""Shows the running carpet in ParaView: choose Catalyst > Connect there. It needs no display.

METACHRON_LIVE is the HOST:PORT at which ParaView listens. The run goes on whether it does or not.
"""

import os

from paraview import catalyst, simple

cilia = simple.TrivialProducer(registrationName="cilia")
bodies = simple.TrivialProducer(registrationName="bodies")

options = catalyst.Options()
options.EnableCatalystLive = 1
options.CatalystLiveURL = os.environ.get("METACHRON_LIVE", "localhost:22222")
