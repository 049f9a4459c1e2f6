"""`tsr doctor`."""

import json
from collections import Counter
from dataclasses import asdict
from pathlib import Path
from typing import Annotated

import typer

from tsr_common.errors import InputError
from tsr_tools.cli import BAD_INPUT, command_app

app = command_app()
_PROBLEM = 1


@app.command()
def doctor(
    recording: Annotated[
        Path | None, typer.Argument(metavar="[INPUT]", help="A bag, video or folder to examine.")
    ] = None,
    live: Annotated[bool, typer.Option("--live", help="Examine the running ROS system.")] = False,
    map_file: Annotated[Path | None, typer.Option("--map", help=".osm or .osm.pbf file.")] = None,
    calibration: Annotated[Path | None, typer.Option(help="Camera calibration YAML.")] = None,
    config: Annotated[Path | None, typer.Option(help="Parameter file, or low_power.")] = None,
    topic: Annotated[
        list[str] | None, typer.Option(help="A topic, as in image=/front/image_raw.")
    ] = None,
    gps: Annotated[Path | None, typer.Option(help="GPX or NMEA track.")] = None,
    gps_offset: Annotated[float, typer.Option(help="Seconds added to that track's times.")] = 0.0,
    start_time: Annotated[str | None, typer.Option(help="Of a video, in ISO 8601.")] = None,
    seconds: Annotated[float, typer.Option(min=0.5, max=3600, help="How much to examine.")] = 5.0,
    as_json: Annotated[bool, typer.Option("--json", help="Print a line of JSON each.")] = False,
) -> None:
    """Check the installation, calibration, map and topics, and say what to change."""
    from tsr_tools.doctor.examination import examine
    from tsr_tools.doctor.findings import Request
    from tsr_tools.recordings.base import RecordingOptions, topic_names

    if live and (recording or gps):
        raise InputError("give a recording or --live, not both")
    if gps and not recording:
        recording, gps = gps, None
    files = {"map": str(map_file or ""), "calibration": str(calibration or "")}
    options = RecordingOptions(topic_names(topic or []), gps, gps_offset, start_time)
    findings = []
    for finding in examine(Request(recording, live, config, files, options, seconds)):
        typer.echo(json.dumps(asdict(finding)) if as_json else str(finding))
        findings.append(finding)
    levels = Counter(finding.level for finding in findings)
    for finding in findings:
        if finding.level == "bad input":
            typer.echo(f"error: {finding.text}", err=True)
    problems = levels["problem"] + levels["bad input"]
    typer.echo(f"Problems: {problems}. Warnings: {levels['warning']}.", err=True)
    if problems:
        raise typer.Exit(BAD_INPUT if levels["bad input"] else _PROBLEM)
