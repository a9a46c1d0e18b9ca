"""The child interpreter that a job runs in."""
