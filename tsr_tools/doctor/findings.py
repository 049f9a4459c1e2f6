"""What the doctor is asked, and what it reports."""

from dataclasses import dataclass
from pathlib import Path
from typing import Literal

from tsr_tools.recordings import RecordingOptions

# A problem stops the suite from working; bad input is a file that cannot be used at all.
Level = Literal["ok", "note", "warning", "problem", "bad input"]


@dataclass(frozen=True)
class Request:
    recording: Path | None
    live: bool
    config: Path | None
    overrides: dict[str, str]
    options: RecordingOptions
    seconds: float


@dataclass(frozen=True)
class Finding:
    level: Level
    subject: str
    text: str
    advice: str = ""

    def __str__(self) -> str:
        advice = f"\n{'':11}-> {self.advice}" if self.advice else ""
        lines = f"{self.level:11}{self.subject}: {self.text}{advice}"
        # Names come from files and other nodes, and must not steer the terminal.
        return "".join(c if c.isprintable() or c == "\n" else "?" for c in lines)
