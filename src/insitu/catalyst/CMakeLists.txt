# The Catalyst plugin.
