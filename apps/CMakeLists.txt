find_package(CLI11 REQUIRED)

file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)
add_executable(orcvio ${sources})
target_include_directories(orcvio PRIVATE ${CMAKE_CURRENT_SOURCE_DIR})
target_compile_definitions(orcvio PRIVATE ORCVIO_VERSION="${PROJECT_VERSION}")
target_link_libraries(orcvio PRIVATE CLI11::CLI11 orcvio_replay orcvio_simulation)

# Optimising the argument parser would triple its compile time and save microseconds.
set_source_files_properties(command.cpp PROPERTIES COMPILE_OPTIONS -O0 SKIP_UNITY_BUILD_INCLUSION ON)
