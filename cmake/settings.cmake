# Compiler settings and the dependencies that every module shares.

if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "" FORCE)
endif()
set(CMAKE_CXX_FLAGS_RELEASE "-O2 -DNDEBUG")  # -O3 only compiles longer: the hot loops are vectorised by hand.
set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_CXX_SCAN_FOR_MODULES OFF)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)
option(CMAKE_UNITY_BUILD "Compile each module as one file, so that Eigen is parsed once for it" ON)
set(CMAKE_UNITY_BUILD_BATCH_SIZE 0)

# With relative paths in the cache, `pip install` and other checkouts reuse what `make` compiled.
find_program(ORCVIO_CCACHE ccache)
if(ORCVIO_CCACHE AND NOT DEFINED CMAKE_CXX_COMPILER_LAUNCHER)
  set(CMAKE_CXX_COMPILER_LAUNCHER env CCACHE_BASEDIR=${PROJECT_SOURCE_DIR} ${ORCVIO_CCACHE})
endif()

add_compile_options(-Wall -Wextra -Wshadow -fno-math-errno -fno-semantic-interposition)
if(CMAKE_CXX_COMPILER_ID STREQUAL "GNU")
  # GCC 12 raises these falsely inside Eigen and std::string.
  add_compile_options(-Wno-maybe-uninitialized -Wno-restrict -Wno-psabi)
endif()
if(ORCVIO_WERROR)
  add_compile_options(-Werror)
endif()
if(ORCVIO_SANITIZE)
  add_compile_options(-O1 -fsanitize=address,undefined -fno-sanitize-recover=all -D_GLIBCXX_ASSERTIONS)
  add_compile_options(-UNDEBUG -DEIGEN_NO_DEBUG)  # Our own assertions are checked in this build.
  # Checking each pointer inside Eigen makes the build half as long again. The parsers, which handle raw bytes, keep it.
  set(pointer_checks alignment,null,object-size,pointer-overflow,vptr)
  add_compile_options("$<$<NOT:$<STREQUAL:$<TARGET_PROPERTY:NAME>,orcvio_io>>:-fno-sanitize=${pointer_checks}>")
  add_link_options(-fsanitize=address,undefined)
  # Under ASan, Eigen aligns its memory by hand, which Ceres was not built for. Neither may get the other's allocator, so
  # the shared Ceres goes ahead of the static one that its package names.
  add_link_options(LINKER:--push-state,--no-as-needed,-lceres,--pop-state
    LINKER:--version-script=${CMAKE_CURRENT_LIST_DIR}/private_eigen.map)
endif()
add_link_options(LINKER:--as-needed)

list(APPEND CMAKE_MODULE_PATH ${CMAKE_CURRENT_LIST_DIR})
# A compiler from conda has a C library of its own, so the other libraries must come from its environment too.
if(DEFINED ENV{CONDA_PREFIX})
  set(conda $ENV{CONDA_PREFIX})
  cmake_path(IS_PREFIX conda ${CMAKE_CXX_COMPILER} compiler_is_from_conda)
  if(compiler_is_from_conda)
    list(APPEND CMAKE_PREFIX_PATH ${conda})
    set(CMAKE_INSTALL_RPATH ${conda}/lib)
  endif()
endif()

# These packages refuse a request for an earlier major version, so the minimum is checked here.
function(orcvio_require package least)
  if(${package}_VERSION VERSION_LESS least)
    message(FATAL_ERROR "OrcVIO needs ${package} ${least} or newer, and found ${${package}_VERSION}")
  endif()
endfunction()
find_package(Eigen3 REQUIRED NO_MODULE)
orcvio_require(Eigen3 3.4)
find_package(OpenCV REQUIRED COMPONENTS core)
orcvio_require(OpenCV 4.5)
find_package(fmt 8 REQUIRED)
# The sources include the light fmt/core.h. In fmt 8 it clashes with a later format.h, and 12 took fmt::format out of it.
if(fmt_VERSION VERSION_LESS 9 OR fmt_VERSION VERSION_GREATER_EQUAL 12)
  target_compile_options(fmt::fmt INTERFACE "SHELL:-include fmt/format.h")
endif()
find_package(Threads REQUIRED)
if(ORCVIO_TESTS)
  find_package(GTest REQUIRED)
  enable_testing()
  add_custom_target(unit_tests)
endif()
if(ORCVIO_TESTS OR ORCVIO_PYTHON OR ORCVIO_ROS)
  # The system's Python sees the system's packages; another one that comes first on the PATH would not.
  find_program(Python_EXECUTABLE python3 HINTS /usr/bin REQUIRED)
endif()
