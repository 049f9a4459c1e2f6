"""What every `tsr eval` subject shares, so that `tsr tune` can drive any of them.

A subject takes `--config` and `--out`, and writes its figures to results.json in that folder. If
it has data to tune on besides the data that it reports, it also takes `--split`.
"""

import json
from collections.abc import Mapping
from enum import Enum
from pathlib import Path
from typing import Annotated, Any

import typer

RESULTS_FILE = "results.json"
_TRAINING_SEEDS = 1_000_000


class Split(str, Enum):
    TRAIN = "train"
    VAL = "val"

    @property
    def first_seed(self) -> int:
        """For simulations: the splits draw different scenes."""
        return _TRAINING_SEEDS if self is Split.TRAIN else 0


ConfigOption = Annotated[Path | None, typer.Option("--config", help="Parameters for the stages.")]
SplitOption = Annotated[Split, typer.Option("--split", help="Tune on train; report val.")]


def stage_parameters(config: Path | None, stage: str, **overrides: Any) -> Any:
    """A stage's parameters from `--config`. An override that is None or empty is not given."""
    from tsr_tools.configuration import Configuration

    return Configuration.load(config, overrides).parameters(stage)


def write_results(results: Mapping[str, Any], out: Path) -> None:
    out.mkdir(parents=True, exist_ok=True)
    (out / RESULTS_FILE).write_text(json.dumps(results, indent=1) + "\n", encoding="utf-8")
