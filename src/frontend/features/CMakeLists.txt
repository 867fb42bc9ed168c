orcvio_module(features LINK orcvio_sensors)
orcvio_simd(orcvio_features pyramid_kernels.cpp fast_kernels.cpp patch_kernels.cpp)
