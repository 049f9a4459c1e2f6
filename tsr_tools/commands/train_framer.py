"""`tsr train framer`."""

from pathlib import Path
from typing import Annotated

import typer

from tsr_tools.cli import command_app

app = command_app()


@app.command()
def framer(
    data: Annotated[Path, typer.Option(help="The folder of data sets.")] = Path("../shared/data"),
    out: Annotated[Path, typer.Option(help="For light_framer.onnx; a run resumes here.")] = Path(
        "out/train/framer"
    ),
    steps: Annotated[int, typer.Option(min=1, help="Batches to train on.")] = 6000,
    seed: Annotated[int, typer.Option(min=0)] = 0,
    threads: Annotated[int, typer.Option(min=1)] = 1,
) -> None:
    """Train the network that corrects the boxes of traffic lights."""
    from tsr_tools.training.lights.framer import train_framer
    from tsr_tools.training.loop import Schedule

    model = out / "light_framer.onnx"
    train_framer(data, model, Schedule(steps, 4e-3, weight_decay=0.15, seed=seed), threads)
    print(model)
