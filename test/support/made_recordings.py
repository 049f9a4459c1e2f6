"""Small videos and tracks, and reading a recording whole."""

from fractions import Fraction

import av
import numpy as np

from tsr_tools.recordings import RecordingOptions, open_recording


class Read:
    def __init__(self, path, **options):
        with open_recording(path, RecordingOptions(**options)) as self.recording:
            self.items = list(self.recording)
        self.warnings = "\n".join(self.recording.warnings)

    def __getitem__(self, topic):
        return [record for name, record in self.items if name == topic]

    @property
    def shades(self):
        return [int(frame.image[0, 0, 0]) for frame in self["image"]]

    @property
    def stamps(self):
        return [record.stamp_ns for _, record in self.items]


def write_video(path, milliseconds, rotation=0, created=None, options=None):
    """Frames of 64x48 that are white in their upper left quarter and noisy in the lower right."""
    noise = np.random.default_rng(0)
    with av.open(str(path), "w", options=options or {}) as container:
        if created:
            container.metadata["creation_time"] = created
        stream = container.add_stream("libx264", rate=10)
        stream.width, stream.height = 64, 48
        stream.time_base = stream.codec_context.time_base = Fraction(1, 1000)
        if rotation:
            stream.set_display_rotation(rotation)
        for time in milliseconds:
            picture = np.zeros((48, 64, 3), np.uint8)
            picture[:24, :32] = 255
            picture[32:, 48:] = noise.integers(0, 99, (16, 16, 3))
            frame = av.VideoFrame.from_ndarray(picture, format="bgr24")
            frame.pts, frame.time_base = time, Fraction(1, 1000)
            container.mux(stream.encode(frame))
        container.mux(stream.encode(None))
    return path


def gpx(seconds, day="2024-05-01T12:00"):
    points = "\n".join(
        f'<trkpt lat="{49 + s / 1e4}" lon="8.4"><ele>115</ele><time>{day}:{s:02}Z</time></trkpt>'
        for s in seconds
    )
    return (
        '<?xml version="1.0" encoding="UTF-8"?>\n'
        '<gpx version="1.1" xmlns="http://www.topografix.com/GPX/1/1">\n'
        f"<trk><name>Südtangente</name><trkseg>\n{points}\n</trkseg></trk></gpx>\n"
    )
