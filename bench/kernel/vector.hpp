#pragma once

namespace twinleap::bench {

#if defined(__AVX512F__)
constexpr int lanes = 8;
#elif defined(__AVX__)
constexpr int lanes = 4;
#else
constexpr int lanes = 2;
#endif

/// The processor's widest vector of doubles.
using Vector = double __attribute__((vector_size(8 * lanes)));

}  // namespace twinleap::bench
