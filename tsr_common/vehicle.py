"""The vehicle that the limit is for, and the statutory limits of its class (StVO §§ 3 and 18)."""

from typing import Literal

from tsr_common.parameters import Parameters, parameter
from tsr_common.records import Area

Vehicle = Literal["car", "truck", "bus", "motorcycle"]

TOWN_KMH = 50
RURAL_KMH = 100
LIGHT_TONNES = 3.5
MEDIUM_TONNES = 7.5
_USUAL_TONNES = {"car": 2.0, "truck": 40.0, "bus": 18.0, "motorcycle": 0.4}


class VehicleParameters(Parameters):
    vehicle: Vehicle = parameter(
        "car", "The kind of vehicle. A truck weighs over 7.5 t unless `weight` says otherwise."
    )
    weight: float = parameter(
        0.0,
        "Permitted total weight. 0 takes 2 for a car, 40 for a truck and 18 for a bus.",
        unit="t",
        minimum=0.0,
        maximum=200.0,
    )
    trailer: bool = parameter(False, "The vehicle tows a trailer.")
    tempo_100: bool = parameter(
        False, "A bus, or a car with its trailer, is approved for 100 km/h on motorways."
    )

    @property
    def tonnes(self) -> float:
        return self.weight or _USUAL_TONNES[self.vehicle]

    @property
    def is_hgv(self) -> bool:
        """Over 3.5 t and neither car nor bus: what the lorry symbol and `:hgv` tags address."""
        return self.vehicle == "truck" and self.tonnes > LIGHT_TONNES

    @property
    def vehicle_classes(self) -> frozenset[str]:
        """The words of `Plate.vehicles` that mean this vehicle."""
        # A van up to 3.5 t is neither the lorry nor, strictly, the car of the symbols.
        own = () if self.vehicle == "truck" and not self.is_hgv else (self.vehicle,)
        return frozenset((*own, "trailer") if self.trailer else own)

    def class_limit(self, area: Area, divided_expressway: bool = False) -> int | None:
        """The limit that no sign lifts for this class of vehicle; None where there is none.

        In town a higher sign holds for every class. Where the area is unknown, the result is the
        highest limit that the class has anywhere.
        """
        if area == "urban":
            return None
        if area == "rural" and not divided_expressway:
            return self._rural_limit()
        return self._motorway_limit()

    def default_limit(
        self, area: Area, divided: bool = False, divided_expressway: bool = False
    ) -> int | None:
        """The limit where no sign says otherwise, in an area that is known. None is unlimited."""
        if area == "urban":
            return TOWN_KMH
        unlimited = area == "motorway" or divided or divided_expressway
        return self.class_limit(area, divided_expressway) or (None if unlimited else RURAL_KMH)

    def _rural_limit(self) -> int | None:
        if self.vehicle == "bus":
            return 80
        if self.is_hgv:
            return 60 if self.trailer or self.tonnes > MEDIUM_TONNES else 80
        if self.trailer:
            return 60 if self.vehicle == "motorcycle" else 80
        return None

    def _motorway_limit(self) -> int | None:
        if self.is_hgv:
            return 80
        if self.vehicle == "motorcycle":
            return 60 if self.trailer else None
        if self.vehicle == "bus" or self.trailer:
            return 100 if self.tempo_100 else 80
        return None
