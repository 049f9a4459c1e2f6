"""`tsr eval context`."""

import json
from enum import Enum
from pathlib import Path
from typing import Annotated

import typer

from tsr_tools.cli import command_app

app = command_app()


class Part(str, Enum):
    WEATHER = "weather"
    DRIVES = "drives"
    ROAD_WORKS = "road-works"


@app.command()
def context(
    data: Annotated[Path, typer.Option(help="The folder of data sets.")] = Path("../shared/data"),
    out: Annotated[Path, typer.Option(help="For results.json.")] = Path("out/eval/context"),
    only: Annotated[list[Part] | None, typer.Option(help="Run this part; may be repeated.")] = None,
    weather_model: Annotated[Path | None, typer.Option(help="From `tsr train weather`.")] = None,
) -> None:
    """Measure weather, ambient light and road works."""
    from tsr_perception.scene.parameters import ContextParameters
    from tsr_tools.evaluation import context as evaluation

    measures = {
        Part.WEATHER: evaluation.evaluate_weather,
        Part.DRIVES: evaluation.evaluate_drives,
        Part.ROAD_WORKS: evaluation.evaluate_road_works,
    }
    parameters = ContextParameters(weather_model=str(weather_model or ""))
    out.mkdir(parents=True, exist_ok=True)
    results = {}
    for part in dict.fromkeys(only or Part):
        results[part.value] = measures[part](data, parameters)
        (out / "results.json").write_text(json.dumps(results, indent=1) + "\n", encoding="utf-8")
