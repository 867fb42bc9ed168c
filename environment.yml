# All that the program, the library and the Python package need, from conda-forge. See docs/install.md.
name: orcvio
channels:
  - conda-forge
dependencies:
  - cxx-compiler
  - cmake
  - make
  - ninja
  - pkg-config
  - nodejs
  - eigen
  - ceres-solver
  - libopencv
  - fmt
  - libhwy
  - cli11
  - nanoflann
  - nlohmann_json
  - yaml-cpp
  - pugixml
  - libjpeg-turbo
  - libtiff
  - libdeflate
  - libpng
  - libwebp-base
  - bzip2
  - lz4-c
  - sqlite
  - zlib
  - zstd
  # The Python package
  - python
  - pybind11
  - numpy
  - patchelf
  - pip
  - setuptools
  # The tests
  - gtest
  - gmock
  - benchmark
  - py-opencv
  - pyyaml
  - scipy
