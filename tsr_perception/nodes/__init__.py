"""ROS entry points of the perception stages."""
