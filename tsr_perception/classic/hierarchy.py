"""A tree of SVMs that answers with confidences over disjoint sets of classes (Nienhüser)."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import cv2
import numpy as np
from pydantic import TypeAdapter

from tsr_perception.classic.features import Feature, describe
from tsr_perception.classic.model_file import Arrays, packed, read_model, unpacked, write_model
from tsr_perception.classic.patches import patches, shifted
from tsr_perception.classic.svm import Svm
from tsr_perception.detection.boxes import Boxes, as_array
from tsr_perception.signs.confidence import BACKGROUND

ROOT = "root"
HOPELESS = 0.985  # with this much background, a box is neither moved nor named
_MAX_SHIFT = 0.3
_FEATURES = TypeAdapter(tuple[Feature, ...])


@dataclass(frozen=True, eq=False)
class Node:
    children: tuple[str, ...]  # other nodes or classes, in the order of the SVM's classes
    features: tuple[Feature, ...]
    projection: np.ndarray  # from the features to the SVM's few dimensions
    centre: np.ndarray
    svm: Svm

    def project(self, described: np.ndarray) -> np.ndarray:
        return described @ self.projection - self.centre

    def points(self, pictures: np.ndarray) -> np.ndarray:
        return self.project(describe(self.features, pictures))


@dataclass
class Verdict:
    """`masses` add up to 1, over classes and the subtrees that were not visited."""

    best: str = ROOT  # the class at the end of the descent; background only if hopeless
    masses: dict[str, float] = field(default_factory=lambda: {ROOT: 1.0})

    @property
    def background(self) -> float:
        return self.masses.get(BACKGROUND, 0.0)


@dataclass(frozen=True, eq=False)
class Hierarchy:
    nodes: Mapping[str, Node]
    # [child of the root, feature or constant, side]: how far a box is from its object's.
    framing: np.ndarray

    def classes(self, name: str = ROOT) -> list[str]:
        if name not in self.nodes:
            return [name]
        return [each for child in self.nodes[name].children for each in self.classes(child)]

    def judge(self, pictures: np.ndarray, hopeless: float = HOPELESS) -> list[Verdict]:
        """Split each patch's mass at the root, then again in the winning child only."""
        verdicts = [Verdict() for _ in pictures]
        for name, node in self.nodes.items():  # parents come before their children
            if not (here := [i for i, each in enumerate(verdicts) if each.best == name]):
                continue
            shares = node.svm.probabilities(node.points(pictures[here]))
            winners = _winners(node, shares, hopeless).tolist()
            for index, winner, row in zip(here, winners, shares, strict=True):
                masses = verdicts[index].masses
                masses.update(zip(node.children, (masses.pop(name) * row).tolist(), strict=True))
                verdicts[index].best = node.children[winner]
        return verdicts

    def frame(
        self, image: np.ndarray, boxes: Boxes, hopeless: float = HOPELESS
    ) -> tuple[np.ndarray, np.ndarray]:
        """The boxes moved onto what they seem to show, and each one's background before that."""
        boxes, root = as_array(boxes), self.nodes[ROOT]
        if not len(boxes):
            return boxes, np.zeros(0)
        described = describe(root.features, patches(image, boxes))
        shares = root.svm.probabilities(root.project(described))
        weights = self.framing[_winners(root, shares, hopeless)]
        shifts = (described[:, None] @ weights[:, :-1])[:, 0] + weights[:, -1]
        moved = shifted(boxes, shifts.clip(-_MAX_SHIFT, _MAX_SHIFT))
        return moved, shares[:, root.children.index(BACKGROUND)]

    def save(self, path: Path, purpose: str) -> None:
        arrays = packed("framing", self.framing.reshape(-1, 4))
        for index, node in enumerate(self.nodes.values()):
            own = packed("projection", node.projection) | packed("vectors", node.svm.vectors)
            own |= {"centre": node.centre, "counts": node.svm.counts}
            own |= {"weights": node.svm.weights.astype("f2"), "biases": node.svm.biases}
            arrays |= {f"{index}/{name}": array for name, array in own.items()}
        nodes = [
            {
                "name": name,
                "children": node.children,
                "features": [feature.model_dump() for feature in node.features],
                "gamma": node.svm.gamma,
                "slope": node.svm.slope,
            }
            for name, node in self.nodes.items()
        ]
        write_model(path, purpose, {"nodes": nodes}, arrays)


def load_hierarchy(path: Path | str | None, purpose: str) -> Hierarchy:
    return read_model(path, purpose, _hierarchy)


def _winners(node: Node, shares: np.ndarray, hopeless: float) -> np.ndarray:
    if BACKGROUND not in node.children:
        return shares.argmax(axis=1)
    ranked, column = shares.copy(), node.children.index(BACKGROUND)
    ranked[:, column] = np.where(shares[:, column] > hopeless, 2, -1)
    return ranked.argmax(axis=1)


def _hierarchy(description: dict[str, Any], arrays: Arrays) -> Hierarchy:
    entries = description["nodes"]
    nodes = {entry["name"]: _node(entry, f"{i}/", arrays) for i, entry in enumerate(entries)}
    _check_tree([(name, node.children) for name, node in nodes.items()])
    root = nodes[ROOT]
    shape = len(root.children), len(root.projection) + 1, 4
    hierarchy = Hierarchy(nodes, unpacked("framing", arrays).reshape(shape))
    blank = patches(np.zeros((1, 1, 3), np.uint8), [(0, 0, 1, 1)])
    for node in nodes.values():  # what does not fit together fails now, and not in a frame
        try:
            node.svm.probabilities(node.points(blank)).reshape(len(node.children))
        except cv2.error as error:
            raise ValueError("features that OpenCV refuses") from error
    return hierarchy


def _check_tree(families: Sequence[tuple[str, Sequence[str]]]) -> None:
    seen = [ROOT]
    for name, children in families:
        if name not in seen or set(children) & set(seen):
            raise ValueError("not a tree")
        seen += children
    if BACKGROUND not in families[0][1]:
        raise ValueError("no background")


def _node(entry: dict[str, Any], prefix: str, arrays: Arrays) -> Node:
    svm = Svm(
        unpacked(f"{prefix}vectors", arrays),
        arrays[f"{prefix}counts"],
        arrays[f"{prefix}weights"].astype(np.float32),
        arrays[f"{prefix}biases"],
        float(entry["gamma"]),
        float(entry["slope"]),
    )
    return Node(
        tuple(map(str, entry["children"])),
        _FEATURES.validate_python(entry["features"]),
        unpacked(f"{prefix}projection", arrays),
        arrays[f"{prefix}centre"],
        svm,
    )
