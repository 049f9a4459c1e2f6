"""Signs and lights followed from frame to frame, in base_link."""
