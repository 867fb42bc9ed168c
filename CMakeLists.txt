cmake_minimum_required(VERSION 3.22)
project(orcvio VERSION 0.1.0 LANGUAGES C CXX  # SuiteSparse 7, which Ceres may use, cannot be found without C.
  DESCRIPTION "A metric trajectory and a map of objects from cameras and an IMU")

option(ORCVIO_TESTS "Build the tests" OFF)
option(ORCVIO_PYTHON "Build the Python module" OFF)
option(ORCVIO_ROS "Build the ROS 1 node" OFF)
option(ORCVIO_VIEWER "Bundle the page of report.html, if Node.js is found; npm fetches its packages" ON)
option(ORCVIO_WERROR "Treat compiler warnings as errors" OFF)
option(ORCVIO_SANITIZE "Build with ASan and UBSan" OFF)

include(cmake/settings.cmake)
include(cmake/modules.cmake)

# In the order in which a frame passes through them. Each may link only to those before it.
set(ORCVIO_MODULES
    core sensors io
    frontend/features frontend/detection
    odometry/msckf odometry/initialization odometry
    objects/model objects/tracking
    mapping mapping/keyframes mapping/adjustment io/maps mapping/saved pipeline
    tools/diagnosis tools/evaluation tools/simulation tools/report tools/colmap tools/replay)
foreach(module IN LISTS ORCVIO_MODULES)
  add_subdirectory(src/${module})
endforeach()

foreach(part IN ITEMS apps tests fuzz benchmarks packaging examples python)
  if(EXISTS ${PROJECT_SOURCE_DIR}/${part}/CMakeLists.txt)
    add_subdirectory(${part})
  endif()
endforeach()
include(cmake/ros.cmake)
