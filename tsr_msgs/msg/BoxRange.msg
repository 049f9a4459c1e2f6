float64[4] box  # px; that of a detection with the same stamp
float64 depth   # m along the optical axis
float64 sigma   # m, its standard deviation
