"""Pictures of a metachron run, made from its output directory."""
