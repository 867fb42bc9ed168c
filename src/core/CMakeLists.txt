orcvio_module(core)
orcvio_simd(orcvio_core dense_kernels.cpp)
