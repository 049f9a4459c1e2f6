# Where the car will go at the next junction
std_msgs/Header header
string turn  # left, straight, right or unknown
