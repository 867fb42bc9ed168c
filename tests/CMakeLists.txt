# Tests of whole programs, one folder for each area. A module's unit tests stand beside its sources.
if(NOT ORCVIO_TESTS)
  return()
endif()

file(GLOB areas CONFIGURE_DEPENDS */CMakeLists.txt)
foreach(area IN LISTS areas)
  cmake_path(GET area PARENT_PATH folder)
  add_subdirectory(${folder})
endforeach()

orcvio_python_test(install_packages ${PROJECT_SOURCE_DIR}/tools/install_packages_test.py tools)
orcvio_python_test(fetch_models ${PROJECT_SOURCE_DIR}/tools/fetch_models_test.py tools)
orcvio_python_test(type_names ${PROJECT_SOURCE_DIR}/tools/type_names_test.py tools)
orcvio_python_test(docs ${PROJECT_SOURCE_DIR}/tools/docs_test.py tools)
orcvio_python_test(training ${PROJECT_SOURCE_DIR}/training/training_test.py training)
