"""A camera's pitch and yaw from straight driving."""
