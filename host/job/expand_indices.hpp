#pragma once

#include "job/compose.hpp"

namespace twinleap {

struct Expansion {
  Indices indices;
  Words parameters_read;             ///< By the sizes and by the subscripts of keys.
  std::vector<IndexedArray> arrays;  ///< Those whose elements may be columns of the result.
};

/// Reads `system.indices`, and replaces each subscripted key and heading by its elements, under their flat
/// names. Formulas keep their text: each element knows the values of its indices. A job with no indices stays
/// as it is.
std::optional<Expansion> expand_indices(ComposedJob& composed);

}  // namespace twinleap
