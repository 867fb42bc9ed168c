string label  # A class's name, or one of its detector labels.
float64 score

# Pixels of the raw image.
float64 left
float64 top
float64 right
float64 bottom
