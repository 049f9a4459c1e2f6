# The camera's settings, each as a share of its range: 0 is least, 1 is most
std_msgs/Header header
float64 shutter
float64 gain
