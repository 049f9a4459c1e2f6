# The direction boards and town signs in view, or just passed, that have been read
std_msgs/Header header
DirectionSign[] signs
