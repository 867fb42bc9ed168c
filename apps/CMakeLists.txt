find_package(CLI11 REQUIRED)

file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)
add_executable(orcvio ${sources})
target_include_directories(orcvio PRIVATE ${CMAKE_CURRENT_SOURCE_DIR})
target_compile_definitions(orcvio PRIVATE ORCVIO_VERSION="${PROJECT_VERSION}")
target_link_libraries(orcvio PRIVATE CLI11::CLI11 Threads::Threads)
foreach(module IN LISTS ORCVIO_MODULES)
  if(TARGET orcvio_${module})
    target_link_libraries(orcvio PRIVATE orcvio_${module})
  endif()
endforeach()

# Optimising the argument parser would triple its compile time and save microseconds.
set_source_files_properties(command.cpp PROPERTIES COMPILE_OPTIONS -O0 SKIP_UNITY_BUILD_INCLUSION ON)
