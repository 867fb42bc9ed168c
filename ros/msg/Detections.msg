Header header  # With the stamp of the image that they were found in.
Detection[] detections
