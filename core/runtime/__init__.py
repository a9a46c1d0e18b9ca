"""What any job has: its values, dispatch, feedback, outputs and cache. It knows no algorithm."""
