"""Standard output for results, standard error for progress."""

from collections.abc import Iterable, Iterator, Sequence
from typing import TypeVar

from rich.console import Console
from rich.progress import MofNCompleteColumn, Progress
from rich.table import Table

Item = TypeVar("Item")


def progress(items: Iterable[Item], description: str, total: int | None = None) -> Iterator[Item]:
    """Yield the items under a progress bar."""
    with _bar() as bar:
        yield from bar.track(items, total=total, description=description)


def frame_progress(
    messages: Iterable[tuple[str, Item]], frames: int | None
) -> Iterator[tuple[str, Item]]:
    """Yield (topic, record) pairs under a bar that counts the images among them."""
    with _bar() as bar:
        task = bar.add_task("Frames", total=frames or None)
        for message in messages:
            yield message
            if message[0] == "image":
                bar.advance(task)


def _bar() -> Progress:
    columns = (*Progress.get_default_columns(), MofNCompleteColumn())
    console = Console(stderr=True)
    return Progress(*columns, console=console, redirect_stdout=False, refresh_per_second=2)


def print_table(title: str, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Print results. Cells are plain text, never markup."""
    table = Table(*header, title=title, title_justify="left")
    for row in rows:
        table.add_row(*(f"{cell:.4g}" if isinstance(cell, float) else str(cell) for cell in row))
    Console(markup=False, highlight=False).print(table)
