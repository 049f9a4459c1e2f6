# Centre line y(x) = offset + heading*x + curvature*x^2/2 + curvature_rate*x^3/6, in base_link
float64 offset          # m, to the left
float64 heading         # rad
float64 curvature       # 1/m
float64 curvature_rate  # 1/m^2
float64 width           # m
