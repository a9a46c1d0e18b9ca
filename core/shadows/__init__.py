"""Object-based shadow detection."""
