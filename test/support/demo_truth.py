"""Holds a run of the demo to the simulator's truth."""

from support.runs import changes
from tsr_tools.demo import scenario
from tsr_tools.demo.drive import START_NS


def seconds_of(frame):
    return frame["stamp"] - START_NS / 1e9


def wrong_limits(frames, lane, slack=0.5, truck=False):
    """Frames whose limit was true at no moment within `slack` seconds."""

    def true_near(seconds):
        places = (scenario.motion(max(0, seconds + shift))[0] for shift in (-slack, 0, slack))
        return {scenario.true_limit(along, lane, truck) for along in places}

    found = ((seconds_of(frame), frame["speed_limit"]["kmh"]) for frame in frames)
    return [(seconds, kmh) for seconds, kmh in found if kmh not in true_near(seconds)]


def light_states(frames):
    states = (frame["traffic_light"]["state"] for frame in frames if frame["traffic_light"])
    return changes(state for state in states if state != "unknown")
