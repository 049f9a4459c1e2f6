"""The scene around the car as RViz markers."""

import math
import textwrap

from tsr_common.records import DirectionSignArray, Lane, LaneAssignment, RoadUser, RoadUserArray
from tsr_common.records.display import Colour, Marker
from tsr_tools.visualizer import style
from tsr_tools.visualizer.snapshot import Snapshot

_LANE_DISTANCES = (-5.0, 10.0, 25.0, 40.0, 60.0)
_PANEL_X, _PANEL_Y = 9.0, 11.5
_REASON_COLUMNS = 28
_BODIES = {"vehicle": (4.2, 1.8, 1.5), "pedestrian": (0.5, 0.6, 1.75), "cyclist": (1.8, 0.6, 1.75)}
_BOARDS_SHOWN = 2


def draw_markers(now: Snapshot) -> tuple[Marker, ...]:
    scene, limit, light = now.lane_assignments, now.speed_limit, now.traffic_light
    car = Marker("car", 0, "cube", _colour(style.MUTED, 0.8), (4.4, 1.8, 1.2), (1.0, 0.0, 0.6))
    markers = [car]
    if scene:
        for index, lane in enumerate(scene.lanes):
            markers += _lane(index, lane, index == scene.ego_lane)
        for assignment in scene.assignments:
            if all(map(math.isfinite, assignment.track.position)):
                markers += _track(assignment, scene.lanes)
    if limit:
        markers += _panel("speed_limit", style.limit_headline(limit), limit.reason, style.WHITE, 1)
    if light and light.track is not None:
        colour = style.LIGHT_COLOURS.get(light.state, style.MUTED)
        markers += _panel(
            "traffic_light", f"light: {style.light_text(light)}", light.reason, colour, -1
        )
    if now.road_users:
        markers += [m for user in now.road_users.users for m in _road_user(user, now.road_users)]
    if now.direction_signs:
        markers += _boards(now.direction_signs)
    return (*markers, *_sensors(now))


def _road_user(user: RoadUser, traffic: RoadUserArray) -> list[Marker]:
    if not all(map(math.isfinite, user.position)):
        return []
    length, _, height = body = _BODIES.get(user.kind, _BODIES["vehicle"])
    x, y, _ = user.position
    centre = (x + length / 2, y, height / 2)
    rgb = style.road_user_colour(user, traffic)
    markers = [Marker("road_users", user.id, "cube", _colour(rgb, 0.7), body, centre)]
    if user.id == traffic.lead:
        caption, above = style.road_user_caption(user, traffic), (x, y, height + 0.8)
        markers.append(Marker("lead", 0, "text", _colour(rgb), (0, 0, 0.8), above, text=caption))
    if math.isfinite(speed := math.hypot(*user.velocity)) and speed > 1:
        in_a_second = (centre[0] + user.velocity[0], y + user.velocity[1], centre[2])
        path = (centre, in_a_second)
        markers.append(
            Marker("velocities", user.id, "line", _colour(rgb), (0.1, 0, 0), points=path)
        )
    return markers


def _boards(boards: DirectionSignArray) -> list[Marker]:
    """A board's size is not standard, so it has no position; its text floats above the car."""
    markers = []
    for slot, sign in enumerate(boards.signs[-_BOARDS_SHOWN:]):
        if text := style.plain_ascii("\n".join(style.board_lines(sign))):
            colour = _colour(style.BOARD_COLOURS.get(sign.colour, style.WHITE))
            place = (_PANEL_X + 9, (2 * slot - 1) * (_PANEL_Y + 2), 7.0)
            markers.append(
                Marker("direction_signs", slot, "text", colour, (0, 0, 0.8), place, text=text)
            )
    return markers


def _sensors(now: Snapshot) -> list[Marker]:
    lines = []
    if now.ranges and now.ranges.ranges:
        depths = sorted(each.depth for each in now.ranges.ranges)
        lines.append(f"stereo: {len(depths)} ranged, nearest {depths[0]:.1f} m")
    if now.visual_motion:
        yaw_rate, pitch = map(math.degrees, (now.visual_motion.yaw_rate, now.visual_motion.pitch))
        lines.append(f"flow: yaw {yaw_rate:+.1f} deg/s, pitch {pitch:+.1f} deg")
    if not lines:
        return []
    colour, text = _colour(style.MUTED), "\n".join(lines)
    return [Marker("sensors", 0, "text", colour, (0, 0, 0.45), (-2.5, 0.0, 0.3), text=text)]


def _colour(rgb: style.Rgb, alpha: float = 1.0) -> Colour:
    return rgb[0] / 255, rgb[1] / 255, rgb[2] / 255, alpha


def _lane(index: int, lane: Lane, is_ego: bool) -> list[Marker]:
    colour = _colour(style.RELEVANT if is_ego else style.MUTED)
    # A little inside the lane, so that two neighbours' edges both show.
    half_width = lane.width / 2 - 0.1
    return [
        Marker(
            "lanes",
            2 * index + side,
            "line",
            colour,
            (0.1, 0.0, 0.0),
            points=tuple((x, lane.y_at(x) + offset, 0.0) for x in _LANE_DISTANCES),
        )
        for side, offset in enumerate((half_width, -half_width))
    ]


def _track(assignment: LaneAssignment, lanes: tuple[Lane, ...]) -> list[Marker]:
    track = assignment.track
    x, y, z = track.position
    colour = _colour(style.assignment_colour(assignment))
    size = max(track.size, 0.6)
    # It grows with distance to stay readable, but not past a lane's width.
    height = min(0.65 + max(x, 0.0) / 70, 1.15)
    caption = style.plain_ascii(style.track_caption(track)).replace(" ", "\n", 1)
    above = (x, y, z + size / 2 + height * (1 + caption.count("\n") / 2))
    markers = [
        Marker("tracks", track.id, "sphere", colour, (size, size, size), track.position),
        Marker("labels", track.id, "text", colour, (0.0, 0.0, height), above, text=caption),
    ]
    feet = [(x, lanes[index].y_at(x), 0.0) for index in assignment.lanes if index < len(lanes)]
    points = tuple(point for foot in feet or [(x, y, 0.0)] for point in (track.position, foot))
    return [
        *markers,
        Marker("assignments", track.id, "segments", colour, (0.06, 0, 0), points=points),
    ]


def _panel(name: str, headline: str, reason: str, rgb: style.Rgb, side: int) -> list[Marker]:
    lines = textwrap.wrap(style.plain_ascii(reason), _REASON_COLUMNS)
    y = side * _PANEL_Y
    title = Marker(name, 0, "text", _colour(rgb), (0, 0, 0.9), (_PANEL_X, y, 3.0), text=headline)
    if not lines:  # RViz reports an empty text as an error
        return [title]
    below = (_PANEL_X, y, 2.2 - 0.3 * len(lines))
    return [
        title,
        Marker(name, 1, "text", _colour(rgb), (0, 0, 0.55), below, text="\n".join(lines)),
    ]
