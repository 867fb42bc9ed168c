find_package(OpenCV REQUIRED COMPONENTS core imgproc video dnn)
find_package(hwy REQUIRED)
orcvio_module(detection LINK orcvio_sensors hwy::hwy opencv_core opencv_imgproc opencv_video opencv_dnn
  TEST_LINK orcvio_io orcvio_simulation)
orcvio_embed(orcvio_detection built_in_keypoint_model ${PROJECT_SOURCE_DIR}/models/keypoints.onnx)
orcvio_simd(orcvio_detection AVX512 dnn/kernels.cpp)
