orcvio_module(core)
orcvio_simd(orcvio_core AVX512 dense_kernels.cpp)
