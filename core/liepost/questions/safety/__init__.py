"""The search for certificates of safety, and for trajectories that refute it."""
