string text         # the dictionary's spelling if known, else as read
string raw          # as read
float64 confidence  # 0..1
bool known          # it is in the dictionary
string arrow        # left, right, straight, half_left or half_right; empty if none is its own
float64 distance    # m; 0 if the board states none
