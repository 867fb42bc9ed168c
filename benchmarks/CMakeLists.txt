if(NOT ORCVIO_TESTS)
  return()
endif()
find_package(benchmark REQUIRED)
find_package(OpenCV REQUIRED COMPONENTS core imgproc video)

add_library(simulated_run STATIC simulated_run.cpp)
target_include_directories(simulated_run PUBLIC .)
# GCC takes the members that a designated initialiser leaves at their defaults for an oversight.
target_compile_options(simulated_run PUBLIC -Wno-missing-field-initializers)
target_link_libraries(simulated_run PUBLIC orcvio_pipeline orcvio_simulation orcvio_evaluation)

add_executable(orcvio-bench main.cpp kernels.cpp stages.cpp studies.cpp)
target_link_libraries(orcvio-bench PRIVATE simulated_run benchmark::benchmark opencv_core opencv_imgproc opencv_video)
target_compile_options(orcvio-bench PRIVATE -O1)  # What it times is compiled elsewhere.
