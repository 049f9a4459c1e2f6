"""From a camera frame to labelled boxes."""
