"""`tsr train`: one subcommand per model."""

from tsr_tools.cli import LazyGroup, command_app


class _Models(LazyGroup):
    prefix = "train_"
    names = ("detector", "signs", "lights", "framer", "phases", "weather", "road-works", "classic")


app = command_app(cls=_Models, no_args_is_help=True)


@app.callback()
def train() -> None:
    """Train one of the models."""
