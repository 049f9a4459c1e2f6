"""Single KITTI frames with labelled road users. `data` is the data folder."""

from dataclasses import dataclass
from pathlib import Path

from tsr_common.records import Box
from tsr_common.text_files import read_text

# 87 and 97 are frames of the test drive 0011. The others look like the street of drive 0009.
FROM_TEST_DRIVES = frozenset((10, 16, 67, 79, 87, 97))


@dataclass(frozen=True)
class KittiObject:
    name: str  # Car, Pedestrian, DontCare, ...
    occlusion: int  # 0 none, 1 partly, 2 mostly, 3 unknown
    box: Box


def load_objects(data: Path) -> dict[Path, list[KittiObject]]:
    """The objects in each picture that may be trained on."""
    folder = data / "drives" / "objects"
    return {
        path: [_parse(line) for line in read_text(folder / f"label/{path.stem}.txt").splitlines()]
        for path in sorted((folder / "image").glob("*.webp"))
        if int(path.stem) not in FROM_TEST_DRIVES
    }


def _parse(line: str) -> KittiObject:
    fields = line.split()
    x1, y1, x2, y2 = map(float, fields[4:8])
    return KittiObject(fields[0], int(fields[2]), (x1, y1, x2, y2))
