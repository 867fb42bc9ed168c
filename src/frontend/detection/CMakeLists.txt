find_package(OpenCV 4.6 REQUIRED COMPONENTS core imgproc video dnn)
find_package(hwy REQUIRED)
orcvio_module(detection LINK orcvio_io orcvio_features hwy::hwy opencv_core opencv_imgproc opencv_video opencv_dnn
  TEST_LINK orcvio_simulation)

option(ORCVIO_NONCOMMERCIAL "Build in the keypoint network, whose weights are not for commercial use" ON)
set(keypoint_model ${PROJECT_SOURCE_DIR}/models/keypoints.onnx)
if(NOT ORCVIO_NONCOMMERCIAL)
  set(keypoint_model ${CMAKE_CURRENT_BINARY_DIR}/no_keypoints.onnx)
  file(CONFIGURE OUTPUT ${keypoint_model} CONTENT "")
endif()
orcvio_embed(orcvio_detection built_in_keypoint_model ${keypoint_model})

option(ORCVIO_ONNX_RUNTIME "Use ONNX Runtime if it is found" ON)
# Its own CMake package is missing from some distributions, and names the wrong folder of headers in others.
find_path(ONNX_RUNTIME_HEADERS onnxruntime_cxx_api.h PATH_SUFFIXES onnxruntime onnxruntime/core/session)
find_library(ONNX_RUNTIME_LIBRARY onnxruntime)
if(ORCVIO_ONNX_RUNTIME AND ONNX_RUNTIME_HEADERS AND ONNX_RUNTIME_LIBRARY)
  message(STATUS "Using ONNX Runtime: ${ONNX_RUNTIME_LIBRARY}")
  target_include_directories(orcvio_detection SYSTEM PRIVATE ${ONNX_RUNTIME_HEADERS})
  target_link_libraries(orcvio_detection PRIVATE ${ONNX_RUNTIME_LIBRARY})
  set_source_files_properties(dnn/onnx_runtime_network.cpp PROPERTIES COMPILE_DEFINITIONS ORCVIO_HAS_ONNX_RUNTIME)
endif()
set_source_files_properties(dnn/onnx_runtime_network.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)

# The kernels include themselves, once for each instruction set. Unlike the tracker's, they gain from AVX-512.
set_source_files_properties(dnn/kernels.cpp PROPERTIES
  SKIP_UNITY_BUILD_INCLUSION ON COMPILE_DEFINITIONS "HWY_DISABLED_TARGETS=(HWY_SSSE3|HWY_AVX3_DL)")
