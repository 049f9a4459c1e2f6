"""`tsr eval`: one subcommand per subject."""

from tsr_tools.cli import LazyGroup, command_app


class _Subjects(LazyGroup):
    prefix = "eval_"
    names = ("detection", "signs", "lights", "tracking", "lanes", "map", "context", "drives")


app = command_app(cls=_Subjects, no_args_is_help=True)


@app.callback()
def evaluate() -> None:
    """Measure accuracy."""
