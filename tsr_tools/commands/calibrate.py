"""`tsr calibrate`."""

import math
from pathlib import Path
from typing import Annotated

import typer

from tsr_common.errors import InputError
from tsr_tools.cli import command_app

app = command_app()


@app.command()
def calibrate(
    recording: Annotated[
        Path, typer.Argument(metavar="INPUT", help="A bag, video or folder with straight driving.")
    ],
    out: Annotated[Path, typer.Option(help="Calibration YAML to write.")] = Path("mount.yaml"),
    calibration: Annotated[
        Path | None, typer.Option(help="The lens's calibration YAML; copied into the result.")
    ] = None,
    field_of_view: Annotated[
        float | None,
        typer.Option(min=10, max=150, help="Horizontal, in degrees, for an uncalibrated lens."),
    ] = None,
    height: Annotated[
        float | None, typer.Option(min=0.1, max=5, help="The camera's height in metres.")
    ] = None,
    rectified: Annotated[bool, typer.Option("--rectified", help="Images are rectified.")] = False,
    topic: Annotated[
        list[str] | None, typer.Option(help="A bag's topic, as in image=/front/image_raw.")
    ] = None,
    fps: Annotated[float, typer.Option(help="Of an image folder without times.")] = 10.0,
) -> None:
    """Find the camera's pitch and yaw from straight driving, and write the mount."""
    from tsr_common.camera import CameraParameters
    from tsr_tools.calibration.procedure import Procedure, check_target, save
    from tsr_tools.recordings.base import RecordingOptions, topic_names
    from tsr_tools.recordings.opening import open_recording

    if math.isnan((height or 0) + (field_of_view or 0)):
        raise InputError("--height and --field-of-view must be numbers")
    check_target(out)
    unneeded = dict.fromkeys(("fix", "odom", "twist", "lanes"), "none")
    options = RecordingOptions(unneeded | topic_names(topic or []), fps=fps)
    with open_recording(recording, options) as source:
        procedure = Procedure(
            CameraParameters(
                calibration=str(calibration or ""),
                rectified=rectified or source.rectified,
                field_of_view=field_of_view or CameraParameters().field_of_view,
            )
        )
        try:
            estimate = procedure.measure(source)
        finally:
            for warning in source.warnings:
                typer.echo(f"warning: {warning}", err=True)
    for warning in procedure.assumptions(height is not None, field_of_view is not None):
        typer.echo(f"warning: {warning}", err=True)
    backup = save(out, procedure.calibration(estimate, height, field_of_view is not None))
    _, pitch, yaw = map(math.degrees, estimate.mount.rpy)
    basis = "straight driving and opposite bends" if estimate.from_bends else "straight driving"
    typer.echo(f"pitch {pitch:+.2f}° (positive looks down), yaw {yaw:+.2f}° (positive looks left)")
    scatter = math.degrees(estimate.scatter)
    typer.echo(f"from {estimate.seconds:.1f} s of {basis}; single steps scatter by {scatter:.2f}°")
    typer.echo(f"wrote {out}" + (f"; the earlier file is now {backup}" if backup else ""))
