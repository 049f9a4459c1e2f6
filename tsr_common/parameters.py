"""How parameters are declared. ROS declarations, the YAML check and the manual all follow it."""

from collections.abc import Mapping
from typing import Any

from pydantic import BaseModel, ConfigDict, Field, ValidationError

from tsr_common.errors import InputError


class Parameters(BaseModel):
    """A stage's parameters: flat fields of bool, int, float, str, a Literal or a tuple of str.

    A parameter that several stages take is declared once, in a class that they all inherit.
    """

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)


def parameter(
    default: Any,
    description: str,
    *,
    unit: str = "",
    minimum: float | None = None,
    maximum: float | None = None,
    live: bool = False,
) -> Any:
    """Declare a parameter.

    A `live` one may change while the node runs. The node then replaces `stage.parameters`, so
    the stage must read it from there each time.
    """
    return Field(
        default,
        description=description,
        ge=minimum,
        le=maximum,
        json_schema_extra={"unit": unit, "live": live},
    )


def validated(model: type[Parameters], values: Mapping[str, Any], place: str) -> Parameters:
    """Build parameters from a user's values, or say which one is wrong and why."""
    for name, value in values.items():
        # pydantic would read `yes` as the number 1.
        if isinstance(value, bool) and model.model_fields[name].annotation in (int, float):
            raise InputError(f"{place}: {name} is {value!r}: Input should be a number")
    try:
        return model(**values)
    except ValidationError as error:
        problem = error.errors()[0]
        subject = f"{problem['loc'][0]} is {problem['input']!r}: " if problem["loc"] else ""
        raise InputError(f"{place}: {subject}{problem['msg']}") from error


def annotation_of(model: type[Parameters], name: str) -> dict[str, Any]:
    """The `unit`, `live`, `minimum` and `maximum` that `parameter` was given."""
    declared = model.model_fields[name]
    extra = declared.json_schema_extra if isinstance(declared.json_schema_extra, dict) else {}
    bounds = {
        bound: next((getattr(rule, key) for rule in declared.metadata if hasattr(rule, key)), None)
        for bound, key in (("minimum", "ge"), ("maximum", "le"))
    }
    return {"unit": "", "live": False, **extra, **bounds}
