# orcvio_module(NAME [LINK target...]) builds the current folder as the library orcvio_NAME, and its *_test.cpp files
# as the program NAME_test. Subfolders that are modules themselves are left out. A module may link only to earlier
# ones; its tests may also link to the targets after TEST_LINK.
function(orcvio_module name)
  cmake_parse_arguments(ARG "" "" "LINK;TEST_LINK" ${ARGN})
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)
  file(GLOB submodules RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} */CMakeLists.txt)
  foreach(submodule IN LISTS submodules)
    cmake_path(GET submodule PARENT_PATH folder)
    file(GLOB_RECURSE theirs ${folder}/*.cpp)
    list(REMOVE_ITEM sources ${theirs})
  endforeach()
  foreach(target IN LISTS ARG_LINK)
    if(target MATCHES "^orcvio_" AND NOT TARGET ${target})
      message(FATAL_ERROR "orcvio_${name} may not link to ${target}, which comes later in ORCVIO_MODULES")
    endif()
  endforeach()
  set(tests ${sources})
  list(FILTER sources EXCLUDE REGEX "_test\\.cpp$")
  list(FILTER tests INCLUDE REGEX "_test\\.cpp$")

  add_library(orcvio_${name} STATIC ${sources})
  target_include_directories(orcvio_${name} PUBLIC ${PROJECT_SOURCE_DIR}/include ${PROJECT_SOURCE_DIR}/src)
  target_link_libraries(orcvio_${name} PUBLIC Eigen3::Eigen fmt::fmt ${ARG_LINK})
  if(tests)
    orcvio_test(${name} SOURCES ${tests} LINK orcvio_${name} ${ARG_TEST_LINK} LABEL unit)
  endif()
endfunction()

# orcvio_test(NAME SOURCES file... LINK target... LABEL label) adds the GoogleTest program NAME_test.
function(orcvio_test name)
  if(NOT ORCVIO_TESTS)
    return()
  endif()
  cmake_parse_arguments(ARG "" "LABEL" "SOURCES;LINK" ${ARGN})
  add_executable(${name}_test ${ARG_SOURCES})
  target_link_libraries(${name}_test PRIVATE ${ARG_LINK} GTest::gtest_main GTest::gmock)
  target_compile_options(${name}_test PRIVATE -O0)  # Compiling a test takes far longer than running it.
  if(ARG_LABEL STREQUAL "unit")
    add_dependencies(unit_tests ${name}_test)
  endif()
  include(GoogleTest)
  gtest_discover_tests(${name}_test DISCOVERY_MODE PRE_TEST DISCOVERY_TIMEOUT 60
    PROPERTIES LABELS ${ARG_LABEL} ENVIRONMENT ORCVIO_DATA=${ORCVIO_DATA})
endfunction()
set(ORCVIO_DATA ${PROJECT_SOURCE_DIR}/../shared/data CACHE PATH "Real recordings; tests that need them skip without")

# orcvio_python_test(NAME FILE LABEL [VARIABLE=value...]) adds a file of Python unit tests. They find the program in
# $ORCVIO, the build folder in $ORCVIO_BUILD and the recordings in $ORCVIO_DATA.
function(orcvio_python_test name file label)
  if(NOT ORCVIO_TESTS)
    return()
  endif()
  cmake_path(ABSOLUTE_PATH file)
  add_test(NAME ${name} COMMAND ${Python_EXECUTABLE} -B ${file} -v)
  set(environment ORCVIO=${CMAKE_RUNTIME_OUTPUT_DIRECTORY}/orcvio ORCVIO_BUILD=${PROJECT_BINARY_DIR}
    ORCVIO_DATA=${ORCVIO_DATA} PYTHONPATH=${PROJECT_SOURCE_DIR}/tools:${PROJECT_BINARY_DIR}/python ${ARGN})
  # A file in which all passed but some were skipped is reported as skipped.
  set_tests_properties(${name} PROPERTIES LABELS ${label} ENVIRONMENT "${environment}"
    SKIP_REGULAR_EXPRESSION "\nOK \\(skipped=" SKIP_RETURN_CODE 77)
endfunction()

# orcvio_embed(TARGET FUNCTION FILE) defines `std::string_view orcvio::FUNCTION()`, which returns the file's bytes.
# What is embedded is found wherever the program is installed.
function(orcvio_embed target function file)
  set(source ${CMAKE_CURRENT_BINARY_DIR}/${function}.cpp)
  configure_file(${PROJECT_SOURCE_DIR}/cmake/embedded.cpp.in ${source} @ONLY)
  set_source_files_properties(${source} PROPERTIES OBJECT_DEPENDS ${file} SKIP_UNITY_BUILD_INCLUSION ON)
  target_sources(${target} PRIVATE ${source})
endfunction()

# orcvio_simd(TARGET [AVX512] file...) compiles the files once for each instruction set in core/simd_targets.h; Highway
# picks one at run time. AVX512 is for kernels that gain from more than 256 bits.
function(orcvio_simd target)
  cmake_parse_arguments(ARG "AVX512" "" "" ${ARGN})
  find_package(hwy REQUIRED)
  target_link_libraries(${target} PRIVATE hwy::hwy)
  set_source_files_properties(${ARG_UNPARSED_ARGUMENTS} PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON
    COMPILE_OPTIONS "-include;core/simd_targets.h" COMPILE_DEFINITIONS ORCVIO_AVX512=$<BOOL:${ARG_AVX512}>)
endfunction()
