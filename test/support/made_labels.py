"""Label projects of drawn signs."""

import numpy as np

from support.drawn_signs import BOX, limit_scene
from tsr_tools.label.store import NAME, Find, LabelStore, Shot
from tsr_tools.review.store import Change


def make_project(folder, limits, views=2, source="drive.mp4"):
    """A track of `views` crops for each limit. Every third track is held out."""
    random, store = np.random.default_rng(0), LabelStore(folder / NAME)
    shots = [
        Shot(
            limit_scene(kmh),
            f"{track}-{view}",
            source,
            view,
            (49.0, 8.4),
            [Find(tuple(BOX + random.normal(0, 4, 4)), str(track), str(track))],
        )
        for track, kmh in enumerate(limits)
        for view in range(views)
    ]
    store.add(*shots)
    store.database.execute("UPDATE tracks SET held_out = id % 3 = 0")
    return store


def label_tracks(store, label_of):
    """`label_of` is given a track's id, counted from 1."""
    crops = store.database.execute("SELECT id, track FROM crops").fetchall()
    store.decide([Change(c, store.decision(c).revision, label_of(track)) for c, track in crops])
