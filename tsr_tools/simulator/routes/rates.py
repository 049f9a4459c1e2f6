"""How often the recogniser errs, as `tsr eval detection --conditions` has measured it."""

import json
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from tsr_common.errors import InputError
from tsr_common.text_files import read_text
from tsr_tools.simulator.routes.events import Circumstances

MEASURED = Path(__file__).with_name("measured_rates.json")

_SIZES = {"under 24 px": 20, "24 to 31 px": 28, "32 to 47 px": 40, "48 px and more": 60}
_SMALLEST = 13  # px; the benchmark has no signs this small, so none is taken to be found
_CONDITIONS = {"dark": "dark and noisy", "fog": "fog", "rain": "blurred"}
_BENCHMARK_FRAMES = 150


@dataclass(frozen=True)
class ErrorRates:
    widths: tuple[float, ...]  # px
    recalls: tuple[float, ...]  # found with the right class, at those widths
    confusion: float  # found with a wrong class
    false_alarms: float  # per frame

    def recall(self, width: float) -> float:
        return float(np.interp(width, self.widths, self.recalls))


def condition_of(circumstances: Circumstances) -> str | None:
    """The condition of the detection benchmark that stands for this light and weather."""
    return _CONDITIONS.get("dark" if circumstances.dark else circumstances.weather)


def read_rates(path: Path, circumstances: Circumstances) -> ErrorRates:
    """One more error than was counted is assumed everywhere, so that no rate is zero."""
    try:
        results = json.loads(read_text(path))
        signs = results["signs"]
        condition = condition_of(circumstances)
        measured = results["conditions"][condition] if condition else signs
        factor = min(measured["recall"] / signs["recall"], 1.0)
        rows = [signs["sizes"][name] for name in _SIZES]
        recalls = [factor * row["recall"] * row["objects"] / (row["objects"] + 1) for row in rows]
        confusion = (sum(each["count"] for each in signs["confusions"]) + 1) / signs["objects"]
        false_alarms = (measured["false_alarms"] + 1) / _BENCHMARK_FRAMES
    except InputError:
        raise
    except (ValueError, KeyError, TypeError, ZeroDivisionError) as error:
        source = "the results.json of `tsr eval detection --conditions`"
        raise InputError(f"{path}: not {source}: {error!r}") from error
    return ErrorRates((_SMALLEST, *_SIZES.values()), (0.0, *recalls), confusion, false_alarms)
