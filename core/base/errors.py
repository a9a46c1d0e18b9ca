"""The one error that users see."""


class GirihError(ValueError):
    """A fault that the user can mend. Its message is one sentence with the cause and the remedy."""
