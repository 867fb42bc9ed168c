orcvio_test(released SOURCES released_test.cpp LINK orcvio_object_model LABEL system)
target_compile_definitions(released_test PRIVATE RELEASED_FILES="${CMAKE_CURRENT_SOURCE_DIR}")
