"""How any job runs: launch, dispatch, feedback, outputs, and the passes over tiles."""
