find_package(OpenCV REQUIRED COMPONENTS core imgproc)

orcvio_module(colmap LINK orcvio_keyframes orcvio_io opencv_core opencv_imgproc)
