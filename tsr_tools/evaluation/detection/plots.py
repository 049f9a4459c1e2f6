"""Precision against recall, reliability of the scores, and AP by class."""

from collections.abc import Mapping, Sequence
from pathlib import Path

from matplotlib.figure import Figure

from tsr_tools.evaluation.detection.matching import Outcome, precision_recall, reliability


def write_plots(
    subjects: Mapping[str, Sequence[Outcome]],
    classes: Mapping[str, Mapping[str, float]],
    path: Path,
) -> None:
    figure = Figure(figsize=(11, 8), layout="constrained")
    axes = figure.subplot_mosaic([["curve", "scores"], ["classes", "classes"]])
    axes["scores"].plot([0, 1], [0, 1], ":", color="grey")
    for name, outcomes in subjects.items():
        precision, recall = precision_recall(outcomes)
        (line,) = axes["curve"].plot(recall, precision, label=name)
        if bins := reliability(outcomes):
            scores, hits, counts = zip(*bins, strict=True)
            sizes = [8 * count**0.5 for count in counts]
            axes["scores"].scatter(scores, hits, sizes, color=line.get_color(), alpha=0.7)
    axes["curve"].set(xlabel="recall", ylabel="precision", xlim=(0, 1.01), ylim=(0, 1.02))
    axes["curve"].legend(loc="lower left")
    axes["scores"].set(xlabel="score (larger dots hold more detections)", ylabel="share right")
    names = [f"{code} ({row['objects']})" for code, row in classes.items()]
    axes["classes"].bar(names, [row["ap50"] for row in classes.values()])
    axes["classes"].set(xlabel="sign (objects)", ylabel="AP50")
    axes["classes"].tick_params(axis="x", rotation=90)
    figure.savefig(path, dpi=100)
