"""The classical models' file format: a NumPy archive of numbers, described by one JSON entry."""

import json
import zipfile
import zlib
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any, TypeVar

import numpy as np

from tsr_common.errors import InputError

MODELS = Path(__file__).parents[1] / "models"
FORMAT_VERSION = 1
MAX_UNPACKED_BYTES = 2**28
_DESCRIPTION = "description"
_DAMAGED = (zipfile.BadZipFile, zlib.error, EOFError, KeyError, IndexError, TypeError, ValueError)

Arrays = Mapping[str, np.ndarray]
Model = TypeVar("Model")


def shipped(purpose: str) -> Path:
    return MODELS / f"classic_{purpose}.npz"


def write_model(path: Path, purpose: str, description: Mapping[str, Any], arrays: Arrays) -> None:
    """Replace the file in one step, so that a failure leaves the old one whole."""
    header = {"format_version": FORMAT_VERSION, "purpose": purpose, **description}
    entries: dict[str, Any] = {_DESCRIPTION: np.frombuffer(json.dumps(header).encode(), np.uint8)}
    entries.update(arrays)
    path.parent.mkdir(parents=True, exist_ok=True)
    partial = path.with_name(f".{path.name}.partial")
    with partial.open("wb") as file:
        np.savez_compressed(file, **entries)
    partial.replace(path)


def read_model(
    path: Path | str | None, purpose: str, build: Callable[[dict[str, Any], Arrays], Model]
) -> Model:
    """What `build` makes of a file, by default the shipped one. Nothing in it is executed."""
    path = Path(path).expanduser() if path else shipped(purpose)
    try:
        arrays = _arrays(path)
        description = json.loads(arrays.pop(_DESCRIPTION).tobytes())
        _check(path, description, purpose)
        return build(description, arrays)
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}") from error
    except InputError:
        raise
    except (*_DAMAGED, MemoryError) as error:
        raise InputError(
            f"{path}: damaged, or not a model from `tsr train classic`; "
            "the classic backend reads .npz files and the learned one .onnx files"
        ) from error


def _arrays(path: Path) -> dict[str, np.ndarray]:
    with zipfile.ZipFile(path) as archive:
        if sum(entry.file_size for entry in archive.infolist()) > MAX_UNPACKED_BYTES:
            raise InputError(f"{path}: unpacks to over {MAX_UNPACKED_BYTES // 2**20} MiB")
    with np.load(path, allow_pickle=False) as content:
        arrays = {name: np.asarray(content[name]) for name in content.files}
    if not all(np.isfinite(array).all() for array in arrays.values()):
        raise ValueError("a number is not finite")
    return arrays


def _check(path: Path, description: Mapping[str, Any], purpose: str) -> None:
    if (version := description["format_version"]) != FORMAT_VERSION:
        raise InputError(
            f"{path}: has model format {version}, but this version of tsr reads {FORMAT_VERSION}"
        )
    if (found := description["purpose"]) != purpose:
        raise InputError(f"{path}: holds a model for '{found}', but '{purpose}' is needed here")


def packed(name: str, matrix: np.ndarray) -> dict[str, np.ndarray]:
    """A matrix as one byte per entry and one scale per row."""
    scales = np.maximum(np.abs(matrix).max(axis=1, keepdims=True), 1e-12) / 127
    return {name: np.rint(matrix / scales).astype(np.int8), f"{name}_scales": scales.astype("f4")}


def unpacked(name: str, arrays: Arrays) -> np.ndarray:
    return (arrays[name] * arrays[f"{name}_scales"]).astype(np.float32)


class ModelFolder:
    """The models in a folder from `tsr train classic`, and the shipped ones for what it lacks."""

    def __init__(self, folder: Path | str | None = None) -> None:
        self._folder = Path(folder).expanduser() if folder else MODELS
        self._loaded: dict[str, Any] = {}
        if not any(self._folder.glob("classic_*.npz")):
            raise InputError(f"{self._folder}: not a folder with models from `tsr train classic`")

    def path(self, purpose: str) -> Path:
        own = self._folder / shipped(purpose).name
        return own if own.exists() else shipped(purpose)

    def load(self, purpose: str, build: Callable[[dict[str, Any], Arrays], Model]) -> Model:
        if purpose not in self._loaded:
            self._loaded[purpose] = read_model(self.path(purpose), purpose, build)
        return self._loaded[purpose]
