"""The one error that users are meant to see."""


class InputError(ValueError):
    """Bad input. The message names the file or topic and the cause, and needs no traceback."""
