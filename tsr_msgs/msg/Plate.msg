# A supplementary plate and what it says
string label       # official code, or unknown
string meaning     # vehicles, except, weight, wet, snow, time, distance, length, arrow, note or unreadable
float64 score      # 0..1
string[] vehicles  # of car, truck, bus, trailer, motorcycle, tractor, bicycle
float64 value      # t for a weight, m for a distance or length, else NaN
string hours       # in OpenStreetMap's opening_hours syntax
string direction   # left, right or empty
string text        # as read
