"""How parameters are declared. ROS declarations, the YAML check and the manual all follow it."""

from typing import Any

from pydantic import BaseModel, ConfigDict, Field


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
