include(GNUInstallDirs)
include(CMakePackageConfigHelpers)

# The public API as one shared library, so that its users need only Eigen. The program links to the modules instead.
add_library(orcvio_library SHARED)
add_library(orcvio::orcvio ALIAS orcvio_library)
foreach(module IN ITEMS core sensors io detection mapping keyframes map_file saved_maps pipeline)
  target_sources(orcvio_library PRIVATE $<TARGET_OBJECTS:orcvio_${module}>)
  target_link_libraries(orcvio_library PRIVATE orcvio_${module})
endforeach()
set_target_properties(orcvio_library PROPERTIES OUTPUT_NAME orcvio EXPORT_NAME orcvio
  VERSION ${PROJECT_VERSION} SOVERSION ${PROJECT_VERSION_MAJOR}.${PROJECT_VERSION_MINOR})
target_link_options(orcvio_library PRIVATE
  LINKER:--no-undefined LINKER:--version-script=${CMAKE_CURRENT_SOURCE_DIR}/exports.map)
target_link_libraries(orcvio_library PUBLIC Eigen3::Eigen)
target_compile_features(orcvio_library INTERFACE cxx_std_17)  # The public headers need no more, as ROS 1 can take no more.
target_include_directories(orcvio_library INTERFACE
  $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include> $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
# With wider vector instructions Eigen would align, and so lay out, the public structs differently from the library.
if(NOT CMAKE_CXX_FLAGS MATCHES "-m(arch|avx)")
  target_compile_definitions(orcvio_library INTERFACE EIGEN_MAX_STATIC_ALIGN_BYTES=16)
endif()

set(config_folder ${CMAKE_INSTALL_LIBDIR}/cmake/orcvio)
install(TARGETS orcvio_library EXPORT orcvio)
install(EXPORT orcvio NAMESPACE orcvio:: FILE orcvioTargets.cmake DESTINATION ${config_folder})
export(EXPORT orcvio NAMESPACE orcvio:: FILE orcvioTargets.cmake)
string(REGEX MATCH "^[0-9]+\\.[0-9]+" eigen_version ${Eigen3_VERSION})
configure_file(orcvioConfig.cmake.in orcvioConfig.cmake @ONLY)
write_basic_package_version_file(orcvioConfigVersion.cmake COMPATIBILITY SameMinorVersion)
install(FILES ${CMAKE_CURRENT_BINARY_DIR}/orcvioConfig.cmake ${CMAKE_CURRENT_BINARY_DIR}/orcvioConfigVersion.cmake
  DESTINATION ${config_folder})
install(DIRECTORY ${PROJECT_SOURCE_DIR}/include/orcvio TYPE INCLUDE)

install(TARGETS orcvio)
install(FILES ${PROJECT_SOURCE_DIR}/models/classes.yaml ${PROJECT_SOURCE_DIR}/models/yolox_nano.onnx
  DESTINATION ${CMAKE_INSTALL_DATADIR}/orcvio OPTIONAL)
install(DIRECTORY ${PROJECT_SOURCE_DIR}/templates DESTINATION ${CMAKE_INSTALL_DATADIR}/orcvio OPTIONAL)
install(FILES ${PROJECT_SOURCE_DIR}/LICENSE TYPE DOC RENAME copyright)
install(FILES ${PROJECT_SOURCE_DIR}/models/README.md TYPE DOC RENAME models.md)

set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_CONTACT "The OrcVIO project")
set(CPACK_STRIP_FILES ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION science)
set(CPACK_DEBIAN_PACKAGE_DESCRIPTION "The program orcvio, and the C++ library with its headers and CMake package.")
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_GENERATE_SHLIBS ON)
set(CPACK_DEBIAN_PACKAGE_DEPENDS libeigen3-dev)
include(CPack)

orcvio_python_test(installed_library installed_test.py package)
orcvio_python_test(commercial_build commercial_test.py package)
if(ORCVIO_PYTHON AND NOT compiler_is_from_conda)
  orcvio_python_test(pip_install pip_test.py package)
endif()
