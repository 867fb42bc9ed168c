#pragma once

// The instruction sets that Highway compiles the kernels for. The build includes this ahead of each *kernels.cpp.
// A better set has a lower bit, so `SET - 1` names all that are better, in any version of Highway.

#if defined(__aarch64__)
// Every such processor has NEON, while Highway's test for it at run time also asks for AES, which a Raspberry Pi 4
// lacks. SVE's vectors have no fixed size, so they cannot be the members and arrays that the kernels make of them.
#define HWY_COMPILE_ONLY_STATIC
#define HWY_DISABLED_TARGETS (HWY_NEON - 1)
// This tells Highway that it cannot ask the processor. It then leaves out the pragma for AES, under which GCC refuses
// to construct a struct of vectors.
#define TOOLCHAIN_MISS_SYS_AUXV_H
#elif ORCVIO_AVX512
#define HWY_DISABLED_TARGETS ((HWY_AVX3 - 1) | HWY_SSSE3)
#else
#define HWY_DISABLED_TARGETS ((HWY_AVX2 - 1) | HWY_SSSE3)
#endif
