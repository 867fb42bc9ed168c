if(NOT ORCVIO_PYTHON)
  return()
endif()
find_package(Python 3.10 REQUIRED COMPONENTS Interpreter Development.Module)
find_package(pybind11 2.9 REQUIRED)

# The build folder holds the whole package, so that it can be imported from there, and setup.py has only to copy it.
set(package ${CMAKE_CURRENT_BINARY_DIR}/orcvio)
file(GLOB sources CONFIGURE_DEPENDS bindings/*.cpp)
pybind11_add_module(orcvio_python NO_EXTRAS ${sources})
set_target_properties(orcvio_python PROPERTIES OUTPUT_NAME _core LIBRARY_OUTPUT_DIRECTORY ${package})
target_compile_definitions(orcvio_python PRIVATE ORCVIO_VERSION="${PROJECT_VERSION}")
target_compile_options(orcvio_python PRIVATE -O1)  # It only converts arguments.
target_link_libraries(orcvio_python PRIVATE orcvio_pipeline orcvio_io)
target_link_options(orcvio_python PRIVATE LINKER:--exclude-libs,ALL)

foreach(file IN ITEMS __init__.py __main__.py _core.pyi py.typed)
  configure_file(orcvio/${file} ${package}/${file} COPYONLY)
endforeach()
add_custom_target(orcvio_python_package ALL
  COMMAND ${CMAKE_COMMAND} -E copy_if_different $<TARGET_FILE:orcvio> ${package}/orcvio
  DEPENDS orcvio orcvio_python)

orcvio_python_test(python_bindings tests/bindings_test.py python)
orcvio_python_test(python_keyframe_map tests/keyframe_map_test.py python)
orcvio_python_test(python_live tests/live_test.py python)
orcvio_python_test(python_examples tests/examples_test.py python)
