"""Windows, seams, and the executors that run tile tasks."""
