orcvio_module(numerics LINK orcvio_support)
orcvio_simd(orcvio_numerics dense_kernels.cpp)
