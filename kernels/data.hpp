// The operations by which formulas read a job's `data`. host/formula/graph.hpp defines them.
#pragma once

#include "kernels/batch.hpp"
#include "kernels/real/real.hpp"

namespace twinleap::kernels {

template <class T>
TWINLEAP_INLINE T gather(const T* numbers, Uint32 size, T index) {
  const T* const place = numbers + (index >= T(0) && index < T(size) ? Uint32(index) : size);
#ifdef __CUDA_ARCH__
  return __ldg(place);
#else
  return *place;
#endif
}

#ifndef __CUDACC__
/// The numbers never change, so this counts as a function of its arguments alone. The compiler then reads a
/// piece's coefficients once for all stages of a step.
template <class T>
[[gnu::const, gnu::noinline]] native::Vector<T> gather_lanes(const T* numbers, Uint32 size,
                                                             native::Vector<T> index) {
  using Places = typename native::VectorType<int, sizeof(int) * native::width<T>>::Type;
  const native::Vector<T> zero{}, end = zero + T(size);
  const Places places = __builtin_convertvector(index >= zero && index < end ? index : end, Places);
  TWINLEAP_ALWAYS_UNROLL for (int l = 0; l < native::width<T>; ++l) index[l] = numbers[places[l]];
  return index;
}

template <class T, int... I>
TWINLEAP_INLINE Pack<T, I...> gather(const T* numbers, Uint32 size, const Pack<T, I...>& index) {
  return Pack<T, I...>::of(gather_lanes(numbers, size, index.v[I])...);
}
#endif

template <class Real>
TWINLEAP_INLINE Real data_entry(const DataArray& array, Real index) {
  if constexpr (is_same<ScalarOf<Real>, double>) {
    return gather(array.doubles, array.size, index);
  } else if constexpr (is_same<ScalarOf<Real>, float>) {
    return gather(array.floats, array.size, index);
  } else {
    return {gather(array.floats, array.size, leading(index)),
            gather(array.floats + array.size + 1, array.size, leading(index))};
  }
}

template <class Real>
TWINLEAP_INLINE Real data_piece(const DataArray& edges, Real x) {
  Real stride(1), piece(0);
  Uint32 reach = 1;
  for (; 2 * reach < edges.size; reach *= 2) stride = stride + stride;
  TWINLEAP_ROLLED for (; reach > 0; reach /= 2) {
    assign(data_entry(edges, piece + stride) <= x, piece, piece + stride);
    stride = stride * Real(0.5);
  }
  return where(is_nan(x), x, piece);
}

/// The same, without a search when x lies in the piece `guess` or next to it.
template <class Real>
TWINLEAP_INLINE Real data_piece_near(const DataArray& edges, Real x, Real guess) {
  const Real one(1), next = guess + one;
  const Real piece =
      where(x < data_entry(edges, guess), guess - one, where(x < data_entry(edges, next), guess, next));
  const auto fits = data_entry(edges, piece) <= x && x < data_entry(edges, piece + one);
  return any(!fits) ? data_piece(edges, x) : piece;
}

template <class Real>
TWINLEAP_INLINE Real offset_from(Real x, Real origin) {
  return x - origin;
}

}  // namespace twinleap::kernels
