find_package(OpenCV REQUIRED COMPONENTS core imgproc)
find_package(ZLIB REQUIRED)

orcvio_module(report LINK orcvio_pipeline orcvio_io orcvio_evaluation opencv_core opencv_imgproc ZLIB::ZLIB)

add_subdirectory(${PROJECT_SOURCE_DIR}/viewer ${PROJECT_BINARY_DIR}/viewer)
add_dependencies(orcvio_report orcvio_viewer)
orcvio_embed(orcvio_report report_page ${viewer_page})
