from datetime import datetime

import pytest
from pydantic import ValidationError

from tsr_common.conditions import TimeParameters, holds_at
from tsr_common.records import to_nanoseconds
from tsr_common.vehicle import VehicleParameters


@pytest.mark.parametrize(
    ("description", "limits"),
    [
        ({}, (50, 100, None)),
        ({"vehicle": "truck", "weight": 3.5}, (50, 100, None)),
        ({"trailer": True}, (50, 80, 80)),
        ({"vehicle": "truck", "weight": 7.5}, (50, 80, 80)),
        ({"vehicle": "truck"}, (50, 60, 80)),
        ({"vehicle": "truck", "weight": 5, "trailer": True}, (50, 60, 80)),
        ({"vehicle": "bus"}, (50, 80, 80)),
        ({"vehicle": "bus", "tempo_100": True}, (50, 80, 100)),
    ],
)
def test_default_limits(description, limits):
    vehicle = VehicleParameters(**description)
    assert tuple(map(vehicle.default_limit, ("urban", "rural", "motorway"))) == limits


def test_divided_rural_roads():
    truck = VehicleParameters(vehicle="truck")
    assert VehicleParameters().default_limit("rural", divided=True) is None
    assert truck.default_limit("rural", divided=True) == 60
    assert truck.default_limit("rural", divided_expressway=True) == 80


@pytest.mark.parametrize(
    ("hours", "utc", "expected"),
    [
        ("Mo-Fr 07:00-17:00", "2024-07-01T05:30", True),  # summer time
        ("Mo-Fr 07:00-17:00", "2024-01-08T05:30", False),
        ("Fr 22:00-06:00", "2024-07-06T02:00", True),  # Saturday morning
        ("Fr 22:00-06:00", "2024-07-05T02:00", False),
        ("Mo-Sa 07:00-19:00; PH off", "2024-10-03T10:00", False),
        ("22-6", "2024-07-01T21:00", True),
        ("Mo-Fr 7-17h", "2024-07-01T21:00", False),
        ("Mo-Fr 7:00-17:00,Sa 8:00-9:00", "2024-07-06T06:30", True),
        ("Jul 01-15", "2024-07-10T20:00", True),
        ("sunset-sunrise", "2024-07-01T18:30", False),
        ("when it suits", "2024-07-01T12:00", None),
        ('"school days"', "2024-07-01T12:00", None),
        ("00:00-24:00", "1970-01-01T00:05", None),
    ],
)
def test_hours_in_local_time(hours, utc, expected):
    stamp = to_nanoseconds(datetime.fromisoformat(utc + "+00:00").timestamp())
    assert holds_at(hours, stamp, "Europe/Berlin") is expected


def test_a_misspelt_time_zone_is_refused():
    with pytest.raises(ValidationError, match="did you mean 'Europe/Berlin'"):
        TimeParameters(timezone="Europe/Berln")
