"""Installing libraries, and checking an installation."""
