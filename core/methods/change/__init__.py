"""Change between two dates: co-registration, comparison, joint segments, and learning from samples."""
