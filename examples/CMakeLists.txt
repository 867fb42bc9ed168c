# The test of the installed library builds these as a user would. Here they are only checked with the other sources.
if(ORCVIO_TESTS)
  add_library(orcvio_examples OBJECT cpp/replay.cpp cpp/live.cpp)
  set_target_properties(orcvio_examples PROPERTIES UNITY_BUILD OFF)
  target_compile_options(orcvio_examples PRIVATE -O0)
  target_link_libraries(orcvio_examples PRIVATE orcvio::orcvio)
endif()
