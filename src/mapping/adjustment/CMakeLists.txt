find_package(Ceres 2.0 REQUIRED QUIET)
orcvio_module(adjustment LINK orcvio_keyframes TEST_LINK Ceres::ceres)
target_link_libraries(orcvio_adjustment PRIVATE Ceres::ceres)
