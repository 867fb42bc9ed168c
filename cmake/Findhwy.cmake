# Before version 1, as in Ubuntu 22.04, Highway comes without a CMake package.
find_package(hwy QUIET NO_MODULE)
if(NOT hwy_FOUND)
  find_package(PkgConfig REQUIRED)
  pkg_check_modules(hwy REQUIRED QUIET IMPORTED_TARGET libhwy>=0.16)
  if(NOT TARGET hwy::hwy)
    add_library(hwy::hwy ALIAS PkgConfig::hwy)
  endif()
endif()
