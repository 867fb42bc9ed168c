# The tests run from a copy in the build folder, beside their own packages.

add_executable(long_run long_run.cpp)
target_link_libraries(long_run PRIVATE orcvio_report)
target_compile_options(long_run PRIVATE -O0)

file(GLOB scripts CONFIGURE_DEPENDS *.js)
add_custom_command(OUTPUT packages.stamp
  COMMAND ${CMAKE_COMMAND} -E copy ${manifests} .
  COMMAND ${npm_install}
  COMMAND ${CMAKE_COMMAND} -E touch packages.stamp
  DEPENDS ${manifests} COMMENT "Installing the packages of the report's tests" VERBATIM)
add_custom_target(viewer_test ALL COMMAND ${CMAKE_COMMAND} -E copy_if_different ${scripts} . DEPENDS packages.stamp)
add_dependencies(viewer_test long_run)

foreach(name IN ITEMS page long_run mcap video)
  add_test(NAME viewer_${name} COMMAND ${ORCVIO_NODE} ${name}_test.js)
  set_tests_properties(viewer_${name} PROPERTIES LABELS viewer
    ENVIRONMENT "ORCVIO=$<TARGET_FILE:orcvio>;ORCVIO_LONG_RUN=$<TARGET_FILE:long_run>")
endforeach()
find_program(ORCVIO_CHROMIUM chromium)
if(NOT ORCVIO_CHROMIUM AND NOT DEFINED ENV{CHROMIUM})
  set_tests_properties(viewer_page viewer_long_run PROPERTIES DISABLED ON)
endif()
