orcvio_test(released SOURCES released_test.cpp LINK orcvio_io orcvio_objects LABEL system)
target_compile_definitions(released_test PRIVATE RELEASED_FILES="${CMAKE_CURRENT_SOURCE_DIR}")
