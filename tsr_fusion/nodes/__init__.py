"""ROS entry points of the fusion stages."""
