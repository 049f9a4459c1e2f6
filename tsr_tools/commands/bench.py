"""`tsr bench`."""

import json
import re
import tempfile
from pathlib import Path
from typing import Annotated

import typer

from tsr_common.errors import InputError
from tsr_tools.cli import command_app

app = command_app()
_SIZES = ("640x480", "1280x720", "1920x1080")


@app.command()
def bench(
    size: Annotated[list[str] | None, typer.Option(help=f"Default: {', '.join(_SIZES)}.")] = None,
    seconds: Annotated[float, typer.Option(min=1, max=40, help="Of each drive, at 30 Hz.")] = 20,
    cores: Annotated[int, typer.Option(min=1, help="For offline runs and the peer.")] = 2,
    photos: Annotated[
        Path, typer.Option(help="Road photos to use as frames; without them, rendered ones.")
    ] = Path("../shared/data/signs/gtsdb/val"),
    config: Annotated[Path | None, typer.Option(help="Parameter file.")] = None,
    offline: Annotated[bool, typer.Option(help="Time tsr run.")] = True,
    peer: Annotated[bool, typer.Option(help="Time YOLO26n; installs it temporarily.")] = True,
    live: Annotated[bool, typer.Option(help="Time the ROS nodes.")] = True,
    one_process: Annotated[bool, typer.Option(help="Let the nodes share a process.")] = False,
    soak: Annotated[float, typer.Option(min=0, help="Minutes of a drive to check for growth.")] = 0,
    out: Annotated[Path, typer.Option(help="Folder for results.json.")] = Path("out/bench"),
) -> None:
    """Measure time per stage, frames per second, live latency and memory."""
    from tsr_tools.bench.suite import LOW_POWER_SIZE, Suite

    sizes = [_parse_size(text) for text in size or _SIZES]
    if 0 < soak < 2:
        raise InputError("--soak needs at least 2 minutes")
    pictures = sorted(p for p in photos.glob("*") if p.suffix.lower() in (".jpg", ".png", ".webp"))
    source = f"photos of {photos}" if pictures else f"rendered, since {photos} holds no photos"
    typer.echo(f"Frames: {source}")
    out.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=out) as scratch:
        suite = Suite(Path(scratch), seconds, cores, pictures, config, {"frames": source})
        if offline:
            suite.offline(sizes, peer)
        if offline and LOW_POWER_SIZE in sizes:
            suite.low_power()
        if live:
            suite.live(sizes, one_process)
        if soak:
            suite.soak(soak)
    (out / "results.json").write_text(json.dumps(suite.results, indent=1) + "\n")


def _parse_size(text: str) -> tuple[int, int]:
    if match := re.fullmatch(r"([1-9]\d{1,3})[x×]([1-9]\d{1,3})", text):
        return int(match[1]), int(match[2])
    raise InputError(f"--size {text}: write it as in 1280x720")
