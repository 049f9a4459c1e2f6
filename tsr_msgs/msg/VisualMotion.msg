# How the car turned between the last frame examined and this one, in base_link
std_msgs/Header header
float64 yaw_rate        # rad/s, to the left
float64 yaw_rate_sigma  # rad/s, its standard deviation
float64 pitch_rate      # rad/s, nose down
float64 pitch           # rad, nose down, against the mount
float64 pitch_sigma     # rad, its standard deviation; large until the car has moved
