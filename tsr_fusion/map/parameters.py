"""Parameters of the map matcher."""

from tsr_common.conditions import TimeParameters
from tsr_common.parameters import parameter
from tsr_common.vehicle import VehicleParameters


class MapMatcherParameters(VehicleParameters, TimeParameters):
    map: str = parameter("", "OpenStreetMap extract (.osm or .osm.pbf). Empty: no map.")
    survey: str = parameter(
        "", "GeoJSON export of `tsr survey`. Its limit signs replace the map's limits."
    )
    gps_sigma: float = parameter(
        5.0,
        "Standard deviation of a fix, per axis, where the receiver states none.",
        unit="m",
        minimum=0.5,
        maximum=50.0,
        live=True,
    )
    match_period: float = parameter(
        0.2,
        "Time between dead-reckoned matches while no fix arrives.",
        unit="s",
        minimum=0.02,
        maximum=5.0,
        live=True,
    )
    gap_time: float = parameter(
        10.0,
        "Without fixes and odometry, the road becomes unknown after this time.",
        unit="s",
        minimum=1.0,
        maximum=600.0,
        live=True,
    )
    gap_distance: float = parameter(
        1000.0,
        "Without fixes but with odometry, the road becomes unknown after this distance.",
        unit="m",
        minimum=0.0,
        maximum=20_000.0,
        live=True,
    )
    look_ahead: float = parameter(
        500.0,
        "How far along the road the next limit and the next traffic signal are sought.",
        unit="m",
        minimum=0.0,
        maximum=3000.0,
        live=True,
    )
