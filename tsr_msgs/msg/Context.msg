std_msgs/Header header
string weather              # dry, rain, fog, snow or unknown
float64 weather_confidence  # 0..1
string ambient              # backlight, normal, diffuse, weak or unknown
float64 road_works          # probability
bool variable_signs
