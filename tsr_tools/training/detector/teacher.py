"""Label road users and lights with DETR, for frames whose own labels leave them out.

    python -m tsr_tools.training.detector.teacher DATA > teacher_labels.csv

Needs `transformers`. Its output is committed, so training itself does not.
"""

import csv
import re
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import torch
from PIL import Image

MODEL = "facebook/detr-resnet-50"
MIN_SCORE, MIN_LIGHT_SCORE = 0.5, 0.7
WIDTH = 896
COCO_NAMES = {1: "person", 2: "bicycle", 3: "car", 4: "motorcycle", 6: "bus", 7: "train"}
COCO_NAMES |= {8: "truck", 10: "light"}
IMAGENET_MEAN, IMAGENET_SPREAD = (0.485, 0.456, 0.406), (0.229, 0.224, 0.225)
GTSDB_ROWS = (200, 720)  # road users are never above or below

# The published weights name the backbone as timm does, and timm needs torchvision.
_RENAMES = (
    (r"model\.conv1\.", "model.embedder.embedder.convolution."),
    (r"model\.bn1\.", "model.embedder.embedder.normalization."),
    (r"downsample\.0", "shortcut.convolution"),
    (r"downsample\.1", "shortcut.normalization"),
    (r"\.conv(\d)\.", lambda match: f".layer.{int(match[1]) - 1}.convolution."),
    (r"\.bn(\d)\.", lambda match: f".layer.{int(match[1]) - 1}.normalization."),
    (r"model\.layer(\d)\.", lambda match: f"model.encoder.stages.{int(match[1]) - 1}.layers."),
)


def load_teacher() -> Any:
    from huggingface_hub import hf_hub_download
    from safetensors.torch import load_file
    from transformers import DetrConfig, DetrForObjectDetection, ResNetConfig

    weights = {}
    for name, tensor in load_file(hf_hub_download(MODEL, "model.safetensors")).items():
        for pattern, replacement in _RENAMES:
            name = re.sub(pattern, replacement, name)  # type: ignore[call-overload]
        weights[name] = tensor
    config = DetrConfig(backbone_config=ResNetConfig(out_features=["stage4"]), num_labels=91)
    model = DetrForObjectDetection.from_pretrained(None, config=config, state_dict=weights)
    return model.eval().to(memory_format=torch.channels_last)


def frames(data: Path) -> Iterator[tuple[Path, tuple[int, int]]]:
    """Each frame with the rows to search."""
    with (data / "lights/frames/labels.csv").open(encoding="utf-8") as file:
        rows = [row for row in csv.DictReader(file) if row["split"] == "train"]
    for name in sorted({row["file"] for row in rows if row["source"] == "bdd100k"}):
        yield data / "lights/frames" / name, (100, 680)
    for path in sorted((data / "signs/gtsdb/train").glob("*.webp")):
        yield path, GTSDB_ROWS


def label(model: Any, path: Path, rows: tuple[int, int]) -> Iterator[tuple[Any, ...]]:
    image = Image.open(path).convert("RGB")
    band = image.crop((0, rows[0], image.width, rows[1]))
    small = band.resize((WIDTH, round(WIDTH * band.height / band.width)))
    pixels = (np.asarray(small) / 255 - IMAGENET_MEAN) / IMAGENET_SPREAD
    with torch.inference_mode(), torch.autocast("cpu", torch.bfloat16):
        features = model.model(torch.from_numpy(pixels).float()[None].permute(0, 3, 1, 2))
    with torch.inference_mode():  # bfloat16 is too coarse for coordinates
        queries = features.last_hidden_state[0].float()
        scores, classes = model.class_labels_classifier(queries).softmax(-1)[:, :-1].max(-1)
        boxes = model.bbox_predictor(queries).sigmoid() * torch.tensor(band.size * 2)
    for score, index, (x, y, width, height) in zip(
        scores.tolist(), classes.tolist(), boxes.tolist(), strict=True
    ):
        name = COCO_NAMES.get(index)
        if name and score >= (MIN_LIGHT_SCORE if name == "light" else MIN_SCORE):
            y += rows[0]
            box = (x - width / 2, y - height / 2, x + width / 2, y + height / 2)
            yield (*map(round, box), name, f"{score:.2f}")


def main(data: Path) -> None:
    model = load_teacher()
    writer = csv.writer(sys.stdout, lineterminator="\n")
    writer.writerow(["file", "x1", "y1", "x2", "y2", "name", "score"])
    for path, rows in frames(data):
        found = list(label(model, path, rows)) or [("",) * 6]
        writer.writerows((path.relative_to(data).as_posix(), *row) for row in found)
        sys.stdout.flush()


if __name__ == "__main__":
    main(Path(sys.argv[1]))
