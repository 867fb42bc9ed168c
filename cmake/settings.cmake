# Compiler settings and the dependencies that every module shares.

if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "" FORCE)
endif()
set(CMAKE_CXX_FLAGS_RELEASE "-O2 -DNDEBUG")  # -O3 only compiles longer: the hot loops are vectorised by hand.
set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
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
endif()
add_link_options(LINKER:--as-needed)

find_package(Eigen3 3.4 REQUIRED NO_MODULE)
find_package(fmt REQUIRED)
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
