find_package(OpenCV 4.6 REQUIRED COMPONENTS core imgproc video dnn)
find_package(hwy REQUIRED)
orcvio_module(detection LINK orcvio_sensors hwy::hwy opencv_core opencv_imgproc opencv_video opencv_dnn
  TEST_LINK orcvio_io orcvio_simulation)
orcvio_embed(orcvio_detection built_in_keypoint_model ${PROJECT_SOURCE_DIR}/models/keypoints.onnx)
# The kernels include themselves, once for each instruction set. Unlike the tracker's, they gain from AVX-512.
set_source_files_properties(dnn/kernels.cpp PROPERTIES
  SKIP_UNITY_BUILD_INCLUSION ON COMPILE_DEFINITIONS "HWY_DISABLED_TARGETS=(HWY_SSSE3|HWY_AVX3_DL)")
