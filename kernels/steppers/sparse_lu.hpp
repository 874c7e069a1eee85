// LU factors of a sparse matrix whose pattern and order of pivots are fixed when compiling. Every lane then
// does the same operations, and none waits for another's search for a pivot. A small matrix has these
// operations written out by host/codegen/describe_stiffness.cpp; a large one has the loops here.
#pragma once

#include "kernels/real/real.hpp"

namespace twinleap::kernels {

/// `Pattern` lists the entries row by row, in the order of elimination: row k is unknown(k)'s, and has the
/// entries from first(k) up to first(k + 1), with the pivot at pivot(k). Entry e multiplies column(e).
template <class Pattern>
struct SparseLu {
  /// In place. Each pivot gives way to its reciprocal.
  template <class Real>
  static TWINLEAP_OUTLINE void factor(Real* __restrict entries) {
    Real row[Pattern::size];
    TWINLEAP_ROLLED for (int k = 0; k < Pattern::size; ++k) {
      const int first = Pattern::first(k), pivot = Pattern::pivot(k), end = Pattern::first(k + 1);
      TWINLEAP_ROLLED for (int e = first; e < end; ++e) row[Pattern::column(e)] = entries[e];
      TWINLEAP_ROLLED for (int e = first; e < pivot; ++e) {
        const int column = Pattern::column(e), above = Pattern::turn(column);
        const int its_pivot = Pattern::pivot(above), its_end = Pattern::first(above + 1);
        const Real multiple = entries[e] = row[column] * entries[its_pivot];
        TWINLEAP_ROLLED for (int u = its_pivot + 1; u < its_end; ++u) {
          row[Pattern::column(u)] = fnma(multiple, entries[u], row[Pattern::column(u)]);
        }
      }
      entries[pivot] = quick_reciprocal(row[Pattern::unknown(k)]);
      TWINLEAP_ROLLED for (int e = pivot + 1; e < end; ++e) entries[e] = row[Pattern::column(e)];
    }
  }

  /// The right-hand side gives way to the solution.
  template <class Real>
  static TWINLEAP_OUTLINE void solve(const Real* __restrict entries, Real* __restrict side) {
    const auto reduced = [&](int k, int first, int end) {
      Real rest = side[Pattern::unknown(k)];
      TWINLEAP_ROLLED for (int e = first; e < end; ++e) rest =
          fnma(entries[e], side[Pattern::column(e)], rest);
      return rest;
    };
    TWINLEAP_ROLLED for (int k = 0; k < Pattern::size; ++k) {
      side[Pattern::unknown(k)] = reduced(k, Pattern::first(k), Pattern::pivot(k));
    }
    TWINLEAP_ROLLED for (int k = Pattern::size - 1; k >= 0; --k) {
      const int pivot = Pattern::pivot(k);
      side[Pattern::unknown(k)] = reduced(k, pivot + 1, Pattern::first(k + 1)) * entries[pivot];
    }
  }
};

}  // namespace twinleap::kernels
