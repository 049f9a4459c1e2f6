"""Versioned YAML files, checked against a pydantic model."""

from pathlib import Path
from typing import Any, TypeVar

from pydantic import BaseModel, ConfigDict, ValidationError, model_validator

from tsr_common.errors import InputError
from tsr_common.text_files import read_yaml, suggestion


class Section(BaseModel):
    """A mapping with fixed keys."""

    model_config = ConfigDict(frozen=True, allow_inf_nan=False, coerce_numbers_to_str=True)

    @model_validator(mode="before")
    @classmethod
    def _check_keys(cls, content: Any) -> Any:
        if not isinstance(content, dict):
            raise ValueError(f"expected the keys {', '.join(cls.model_fields)}")
        for key in content:
            if key not in cls.model_fields:
                raise ValueError(f"unknown key '{key}'{suggestion(key, cls.model_fields)}")
        return content


Content = TypeVar("Content", bound=Section)


def read_checked(path: Path | str, model: type[Content], version: int) -> Content:
    content = read_yaml(Path(path).expanduser())
    if not isinstance(content, dict) or "version" not in content:
        raise InputError(f"{path}: lacks the line 'version: {version}'")
    found = content.pop("version")
    if found not in (version, str(version)):
        raise InputError(f"{path}: has format {found}, but this version of tsr reads {version}")
    try:
        return model.model_validate(content)
    except ValidationError as error:
        first = error.errors()[0]
        steps = [f"entry {s + 1}" if isinstance(s, int) else s for s in first["loc"]]
        place = f"{' > '.join(steps)}: " if steps else ""
        cause = first["msg"].removeprefix("Value error, ")
        raise InputError(f"{path}: {place}{cause}") from error
