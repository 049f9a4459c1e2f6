# Confidence that the true label is one of these, without saying which
string[] labels
float64 mass  # 0..1
