orcvio_module(tracking LINK orcvio_sensors)
orcvio_simd(orcvio_tracking pyramid_kernels.cpp corner_kernels.cpp patch_kernels.cpp)
