cmake_minimum_required(VERSION 3.22)
project(orcvio VERSION 0.1.0 LANGUAGES CXX)

option(ORCVIO_TESTS "Build the tests" OFF)
option(ORCVIO_WERROR "Treat compiler warnings as errors" OFF)
option(ORCVIO_SANITIZE "Build with ASan and UBSan" OFF)

include(cmake/settings.cmake)
include(cmake/modules.cmake)

# In the order data flows: a module may link only to those before it.
set(ORCVIO_MODULES
    support geometry sensors options numerics tracking filter startup objects perception mapping
    pipeline io diagnosis evaluation simulation report)
foreach(module IN LISTS ORCVIO_MODULES)
  if(EXISTS ${PROJECT_SOURCE_DIR}/src/${module}/CMakeLists.txt)
    add_subdirectory(src/${module})
  endif()
endforeach()

foreach(part IN ITEMS apps tests benchmarks python ros packaging)
  if(EXISTS ${PROJECT_SOURCE_DIR}/${part}/CMakeLists.txt)
    add_subdirectory(${part})
  endif()
endforeach()
