find_package(PkgConfig REQUIRED)
pkg_check_modules(IO_CODECS REQUIRED IMPORTED_TARGET
  libdeflate libjpeg libpng libtiff-4 libturbojpeg libwebp zlib liblz4 libzstd sqlite3 pugixml)
find_package(BZip2 REQUIRED)
find_package(yaml-cpp REQUIRED)
find_package(nlohmann_json REQUIRED)
if(ORCVIO_TESTS)
  find_package(OpenCV REQUIRED COMPONENTS core imgcodecs imgproc)
endif()

orcvio_module(io
  LINK orcvio_sensors PkgConfig::IO_CODECS BZip2::BZip2 yaml-cpp nlohmann_json::nlohmann_json
  TEST_LINK opencv_core opencv_imgcodecs opencv_imgproc)
if(TARGET io_test)
  target_compile_definitions(io_test PRIVATE ORCVIO_SEEDS="${PROJECT_SOURCE_DIR}/fuzz/seeds")
endif()
