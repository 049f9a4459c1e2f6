"""`tsr train phases`."""

import logging
from pathlib import Path
from typing import Annotated

import typer

from tsr_common.errors import InputError
from tsr_tools.cli import command_app

app = command_app()


@app.command()
def phases(
    recordings: Annotated[
        list[Path] | None,
        typer.Argument(help="Bags, videos or folders with lights. With none: simulated cycles."),
    ] = None,
    out: Annotated[Path, typer.Option(help="For phases.yaml.")] = Path("out/train/phases"),
    config: Annotated[Path | None, typer.Option(help="Parameter file, as for `tsr run`.")] = None,
    seed: Annotated[int, typer.Option(min=0, help="Of the simulated cycles.")] = 0,
) -> None:
    """Refit the lights' hidden Markov models by Baum-Welch, for the parameter phase_model."""
    import numpy as np

    from tsr_common.records import TrackArray
    from tsr_fusion.lights.phase_models import SHIPPED, read_models, write_models
    from tsr_tools.configuration import Configuration
    from tsr_tools.console import print_table
    from tsr_tools.evaluation.lights.recordings import replay
    from tsr_tools.training.lights.phases import refit, sequences_of, simulated_sequences

    configuration = Configuration.load(config)
    start = configuration.parameters("traffic_light").model_dump()["phase_model"]
    models = read_models(start or SHIPPED)
    sequences = []
    for path in recordings or ():
        sequences += sequences_of(replay(path, configuration, ("detector", "tracker"), TrackArray))
    if not recordings:
        logging.warning("no recording was given, so the models are fitted to simulated cycles")
        sequences = simulated_sequences(np.random.default_rng(seed))
    elif not sequences:
        raise InputError(f"{', '.join(map(str, recordings))}: no light was tracked for 0.5 s")
    fitted, tracks = refit(models, sequences)
    write_models(fitted, out / "phases.yaml")
    rows = [
        (kind, tracks[kind], name, phase.dwell, fitted[kind].states[name].dwell)
        for kind, model in models.items()
        for name, phase in model.states.items()
        if phase.next
    ]
    print_table("Dwell in seconds", ("Type", "Tracks", "State", "Before", "After"), rows)
    print(out / "phases.yaml")
