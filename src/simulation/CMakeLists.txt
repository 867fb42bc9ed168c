orcvio_module(simulation LINK orcvio_objects orcvio_io Threads::Threads)

# These many small files spend most of their compile time on the same parts of Eigen, so each folder is compiled as one.
if(NOT CMAKE_UNITY_BUILD)
  set_target_properties(orcvio_simulation PROPERTIES UNITY_BUILD ON UNITY_BUILD_MODE GROUP)
  foreach(folder IN ITEMS . render scenes world)
    file(GLOB group ${folder}/*.cpp)
    list(FILTER group EXCLUDE REGEX "_test\\.cpp$")
    string(MAKE_C_IDENTIFIER ${folder} name)
    set_source_files_properties(${group} PROPERTIES UNITY_GROUP ${name})
  endforeach()
endif()
