"""Parameters of the direction reader."""

from tsr_common.parameters import Parameters, parameter


class DirectionReaderParameters(Parameters):
    dictionary: str = parameter("", "Text file of place and road names, one per line.")
    map: str = parameter("", "OpenStreetMap extract whose names join the dictionary.")
    min_text_confidence: float = parameter(
        0.9,
        "A name that is not in the dictionary is dropped below this confidence.",
        minimum=0.0,
        maximum=1.0,
    )
    reading_rate: float = parameter(
        0.5,
        "Boards read per second at most, on average.",
        unit="Hz",
        minimum=0.05,
        maximum=4.0,
        live=True,
    )
    board_hold: float = parameter(
        3.0,
        "A board is still reported for this long after it was last seen.",
        unit="s",
        minimum=1.5,
        maximum=60.0,
        live=True,
    )
