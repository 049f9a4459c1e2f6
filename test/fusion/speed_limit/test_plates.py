from dataclasses import replace

import pytest

from support.scripted_drive import Drive, motorway
from tsr_common.records import Plate

WET = Plate("1053-35", "wet")
TRUCKS = Plate("1010-51", "vehicles", vehicles=("truck",))
BUSES = Plate("1010-57", "vehicles", vehicles=("bus",))
TRAILERS = Plate("1010-59", "vehicles", vehicles=("trailer",))
NIGHTS = Plate("1040-30", "time", hours="22:00-06:00")
WEEKDAYS = Plate("1042-33", "time", hours="Mo-Fr 07:00-17:00")
HEAVY = Plate("1053-33", "weight", value=7.5)


@pytest.mark.parametrize(
    ("plates", "weather", "vehicle", "holds"),
    [
        ([WET], "rain", {}, True),
        ([WET], "dry", {}, False),
        ([WET], "unknown", {}, False),
        ([replace(WET, score=0.2)], "dry", {}, True),
        ([Plate("1007-30", "snow")], "snow", {}, True),
        ([TRUCKS], "dry", {}, False),
        ([TRUCKS], "dry", {"vehicle": "truck"}, True),
        ([TRAILERS], "dry", {"trailer": True}, True),
        ([TRUCKS, BUSES], "dry", {"vehicle": "bus"}, True),
        ([TRUCKS, BUSES], "dry", {}, False),
        ([TRUCKS, WET], "dry", {"vehicle": "truck"}, False),
        ([TRUCKS, WET], "rain", {"vehicle": "truck"}, True),
        ([Plate("1024-10", "except", vehicles=("car",))], "dry", {}, False),
        ([Plate("1024-12", "except", vehicles=("truck",))], "dry", {}, True),
        ([HEAVY], "dry", {"vehicle": "truck"}, True),
        ([HEAVY], "dry", {"vehicle": "truck", "weight": 7.5}, False),
        ([replace(TRUCKS, value=7.5)], "dry", {"vehicle": "truck", "weight": 5}, False),
        ([replace(TRUCKS, hours="22:00-06:00")], "dry", {"vehicle": "truck"}, False),
        ([replace(TRUCKS, hours="06:00-22:00")], "dry", {"vehicle": "truck"}, True),
        ([NIGHTS], "dry", {}, False),
        ([WEEKDAYS], "dry", {}, True),
        ([NIGHTS, WEEKDAYS], "dry", {}, True),
        ([Plate("1040-30", "time")], "dry", {}, True),
        ([Plate("unknown", "unreadable")], "dry", {}, True),
        ([Plate("1012-36", "note")], "dry", {}, True),
    ],
)
def test_relevance(plates, weather, vehicle, holds):
    drive = Drive(motorway(), **vehicle)
    drive.context = {"weather": weather}
    assert (drive.past("274-60", plates=tuple(plates)).kmh == 60) == holds


def test_a_wet_limit_follows_the_weather_and_ends_alone():
    drive = Drive()
    drive.context = {"weather": "dry"}
    dry = drive.sign("274-120").past("274-80", plates=(WET,))
    assert dry.kmh == 120 and dry.reason.endswith("the 80 sign holds only when wet")
    drive.context = {"weather": "rain"}
    assert drive.go(300).kmh == 80
    assert drive.past("278-80").kmh == 120


def test_a_timed_limit_starts_while_driving():
    drive = Drive(motorway(), start="2024-07-01T21:59:50+02:00")
    assert drive.past("274-100", plates=(NIGHTS,)).state == "unlimited"
    assert drive.go(200).kmh == 100


def test_a_plate_that_is_read_only_beside_the_car():
    drive = Drive()
    drive.past("274-120")
    drive.go(100)
    assert drive.sign("274-80", plates=(Plate("unknown", "unreadable"),)).go(35).kmh == 80
    track, *place = drive.signs[0]
    drive.signs[0] = (replace(track, plates=(NIGHTS,)), *place)
    assert drive.go(2).kmh == 120


def test_a_read_plate_speaks_for_its_unread_twin_across_the_road():
    drive = Drive(motorway()).sign("274-80", aside=12, plates=(Plate("unknown", "unreadable"),))
    assert drive.past("274-80", plates=(NIGHTS,)).state == "unlimited"


def test_a_limit_under_an_unread_plate_yields_to_the_map_in_the_end():
    drive = Drive(motorway(120))
    drive.past("274-80", plates=(Plate("unknown", "unreadable"),))
    assert (drive.go(900).kmh, drive.go(200).kmh) == (80, 120)


def test_an_unread_plate_lowers_the_belief():
    unread = Drive().past("274-60", plates=(Plate("unknown", "unreadable"),))
    assert unread.belief < Drive().past("274-60").belief - 0.1
