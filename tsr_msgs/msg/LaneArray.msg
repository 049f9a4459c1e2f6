# Lanes of the car's own direction, left to right
std_msgs/Header header
Lane[] lanes
