"""A user's own frames: a folder of pictures and a table of boxes."""

from pathlib import Path

from tsr_common.errors import InputError
from tsr_common.images import read_image
from tsr_common.text_files import suggestion
from tsr_tools.datasets.gtsdb import CORNERS, box_of
from tsr_tools.tables import Row, read_table
from tsr_tools.training.detector.frames import KINDS, Label, LabelledFrame

IGNORE = "ignore"
_COLUMNS = ("file", *CORNERS, "kind")


def load_own_frames(place: Path) -> list[LabelledFrame]:
    """`place` is the table, or a folder with `labels.csv`.

    A kind that occurs anywhere in the table is taken to be labelled in all its frames.
    """
    table = place / "labels.csv" if place.is_dir() else place
    rows_by_file: dict[Path, list[Row]] = {}
    for row in read_table(table, _COLUMNS):
        if not row.text("file"):
            raise row.error("file", "the name of a picture")
        rows_by_file.setdefault(table.parent / row.text("file").replace("\\", "/"), []).append(row)
    labels = {path: _labels(path, rows) for path, rows in rows_by_file.items()}
    trust = {label.kind: 1.0 for each in labels.values() for label in each if label.sure}
    if not trust:
        raise InputError(f"{table}: has no boxes to learn from")
    return [LabelledFrame(path, "user", trust, each) for path, each in labels.items()]


def _labels(path: Path, rows: list[Row]) -> list[Label]:
    height, width = read_image(path).shape[:2]
    labels = []
    for row in rows:
        if not any(row.text(column) for column in _COLUMNS[1:]):
            continue  # a frame that shows nothing
        kind, box = row.text("kind").lower(), box_of(row)
        place = f"{row.path}: line {row.line}"
        if kind not in (*KINDS, IGNORE):
            raise InputError(f"{place}: no kind '{kind}'{suggestion(kind, (*KINDS, IGNORE))}")
        visible = min(box[2], width) - max(box[0], 0), min(box[3], height) - max(box[1], 0)
        if min(visible) < 2:
            raise InputError(
                f"{place}: the box covers under 2 pixels of the {width}x{height} picture; "
                "x1, y1 is its top left and x2, y2 its bottom right corner, in pixels"
            )
        labels += [Label(k, box, False) for k in KINDS] if kind == IGNORE else [Label(kind, box)]
    return labels
