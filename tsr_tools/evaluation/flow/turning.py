"""The flow stage's yaw and pitch rate against the truth, and each method's vectors."""

import math
import time
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from tsr_common.records import VisualMotion
from tsr_perception.flow.parameters import FlowParameters
from tsr_perception.flow.stage import FlowStage
from tsr_perception.flow.vectors import flow_method
from tsr_tools.datasets.stereo_flow import FLOW_PAIRS, flow_pair
from tsr_tools.evaluation.flow.clips import Clip

METHODS = ("lucas_kanade", "signatures")
_PAIR_VECTORS = 5000


@dataclass(frozen=True, eq=False)
class Turning:
    clip: str
    frames: int
    motions: list[VisualMotion]
    errors: np.ndarray  # of the yaw and pitch rate in each answer
    true_rates: np.ndarray
    seconds: float


def turning(clip: Clip, parameters: FlowParameters, calibrated: bool) -> Turning:
    stage = FlowStage(parameters.model_copy(update={"rectified": True}))
    for message in clip.setup if calibrated else ():
        stage.handle(*message)
    start = time.process_time()
    outputs = [out for frame in clip.frames for _, out in stage.handle("image", frame)]
    seconds = time.process_time() - start
    motions = [each for each in outputs if isinstance(each, VisualMotion)]
    truth = np.reshape([clip.rates[each.stamp_ns] for each in motions], (-1, 2))
    found = np.reshape([(each.yaw_rate, each.pitch_rate) for each in motions], (-1, 2))
    return Turning(clip.name, len(clip.rates), motions, found - truth, truth, seconds)


def summary(runs: Sequence[Turning]) -> dict[str, Any]:
    """Root mean squares in degrees a second, over the frames that were answered."""
    errors = np.concatenate([run.errors for run in runs])
    truth = np.concatenate([run.true_rates for run in runs])
    frames = sum(run.frames for run in runs)

    def rms(values: np.ndarray) -> float | None:
        return math.degrees(math.sqrt(np.mean(values**2))) if len(values) else None

    return {
        "frames": frames,
        "answered": len(errors) / frames,
        "yaw_rate": rms(truth[:, 0]),
        "yaw_error": rms(errors[:, 0]),
        "pitch_rate": rms(truth[:, 1]),
        "pitch_error": rms(errors[:, 1]),
        "ms": 1000 * sum(run.seconds for run in runs) / frames,
    }


def vector_errors(data: Path, parameters: FlowParameters) -> dict[str, dict[str, Any]]:
    """End-point errors at full size. Two frames leave the signatures no predecessors to check."""
    results = {}
    for name in FLOW_PAIRS:
        first, second, truth = flow_pair(data, name)
        for method in METHODS:
            changes = {"flow_method": method, "max_vectors": _PAIR_VECTORS, "min_predecessors": 0}
            flow = flow_method(parameters.model_copy(update=changes))
            flow.vectors(first)
            vectors = flow.vectors(second)
            columns, rows = vectors.starts.round().astype(int).T
            errors = np.hypot(*(vectors.ends - vectors.starts - truth[rows, columns]).T)
            errors = errors[np.isfinite(errors)]
            results[f"{name}_{method}"] = {
                "vectors": len(errors),
                "mean": float(errors.mean()) if len(errors) else None,
                "median": float(np.median(errors)) if len(errors) else None,
            }
    return results
