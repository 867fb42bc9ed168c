cmake_minimum_required(VERSION 3.22)
project(orcvio VERSION 0.1.0 LANGUAGES CXX
  DESCRIPTION "A metric trajectory and a map of objects from one camera and an IMU")

option(ORCVIO_TESTS "Build the tests" OFF)
option(ORCVIO_PYTHON "Build the Python module" OFF)
option(ORCVIO_ROS "Build the ROS 1 node" OFF)
option(ORCVIO_WERROR "Treat compiler warnings as errors" OFF)
option(ORCVIO_SANITIZE "Build with ASan and UBSan" OFF)

include(cmake/settings.cmake)
include(cmake/modules.cmake)

# In the order data flows: a module may link only to those before it.
set(ORCVIO_MODULES
    support geometry sensors options io numerics tracking filter startup objects perception mapping places
    pipeline live diagnosis evaluation simulation report)
foreach(module IN LISTS ORCVIO_MODULES)
  if(EXISTS ${PROJECT_SOURCE_DIR}/src/${module}/CMakeLists.txt)
    add_subdirectory(src/${module})
  endif()
endforeach()

foreach(part IN ITEMS apps tests fuzz benchmarks packaging examples python)
  if(EXISTS ${PROJECT_SOURCE_DIR}/${part}/CMakeLists.txt)
    add_subdirectory(${part})
  endif()
endforeach()
if(ORCVIO_ROS)
  include(cmake/ros.cmake)
endif()
