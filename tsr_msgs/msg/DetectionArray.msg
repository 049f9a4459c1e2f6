# What one frame shows. The header is the image's.
std_msgs/Header header
int64 width   # px
int64 height  # px
Detection[] detections
