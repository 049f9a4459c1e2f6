"""The labels as a COCO data set, and as the folders of crops that `tsr train signs` takes."""

import json
from pathlib import Path
from typing import Any

import cv2

from tsr_common.errors import InputError
from tsr_perception.signs.confidence import BACKGROUND
from tsr_perception.signs.crops import cut
from tsr_tools.label.store import CLASS_NAMES, Labelled, LabelStore

FORMAT_VERSION = 1
ANNOTATIONS = "annotations.json"

_CROP_MARGIN = 0.125
_CATEGORIES = {label: n for n, label in enumerate(CLASS_NAMES, 1) if label != BACKGROUND}


def export_coco(store: LabelStore, out: Path) -> tuple[int, int]:
    """Gives the number of images and of annotations. Frames with no sign at all have none."""
    if not (labelled := store.labelled()):
        raise InputError(f"{store.path}: has no labels yet; make some with `tsr label page`")
    if out.exists() and (not out.is_dir() or any(out.iterdir())):
        raise InputError(f"{out}: exists already; choose another --out")
    (out / "images").mkdir(parents=True)
    images: dict[int, dict[str, Any]] = {}
    annotations = []
    for each in labelled:
        sql = "SELECT frame, x1, y1, x2, y2 FROM crops WHERE id = ?"
        frame, *box = store.database.execute(sql, (each.id,)).fetchone()
        if frame not in images:
            images[frame] = _write_image(store, frame, out / "images")
        _write_crop(store, each, out / "crops" / each.label)
        if each.label != BACKGROUND:
            annotations.append(_annotation(each, box, images[frame]))
    document = {
        "info": {"description": "tsr label", "version": str(FORMAT_VERSION)},
        "licenses": [],
        "images": list(images.values()),
        "annotations": annotations,
        "categories": [
            {
                "id": number,
                "name": label,
                "supercategory": "sign",
                "description": CLASS_NAMES[label],
            }
            for label, number in _CATEGORIES.items()
        ],
    }
    (out / ANNOTATIONS).write_text(json.dumps(document) + "\n", encoding="utf-8")
    return len(images), len(annotations)


def _write_image(store: LabelStore, frame: int, folder: Path) -> dict[str, Any]:
    fields = ("width", "height", "source", "number", "latitude", "longitude")
    row = store.database.execute(f"SELECT {', '.join(fields)} FROM frames WHERE id = ?", (frame,))
    name = f"{frame:06}.jpg"
    (folder / name).write_bytes(store.jpeg(frame))
    return {"id": frame, "file_name": name, **dict(zip(fields, row.fetchone(), strict=True))}


def _write_crop(store: LabelStore, labelled: Labelled, folder: Path) -> None:
    crop = store.crop(labelled.id)
    folder.mkdir(parents=True, exist_ok=True)
    png = cv2.imencode(".png", cut(crop.picture, crop.box, _CROP_MARGIN))[1]
    (folder / f"{labelled.id:06}.png").write_bytes(png.tobytes())


def _annotation(labelled: Labelled, box: list[float], image: dict[str, Any]) -> dict[str, Any]:
    limits = (image["width"], image["height"]) * 2
    x1, y1, x2, y2 = (round(min(max(v, 0), limit), 1) for v, limit in zip(box, limits, strict=True))
    width, height = round(x2 - x1, 1), round(y2 - y1, 1)
    return {
        "id": labelled.id,
        "image_id": image["id"],
        "category_id": _CATEGORIES[labelled.label],
        "bbox": [x1, y1, width, height],
        "area": round(width * height, 2),
        "iscrowd": 0,
        "segmentation": [],
        "track_id": labelled.track,
    }
