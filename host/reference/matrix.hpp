#pragma once

#include <vector>

namespace twinleap::reference {

/// A square one, as its rows.
using Matrix = std::vector<std::vector<double>>;

/// The logarithm of its largest singular value.
double log_of_norm(const Matrix& matrix);
/// Of its eigenvalues, largest first. They are NaN where the iteration fails.
std::vector<double> eigenvalue_moduli(const Matrix& matrix);

}  // namespace twinleap::reference
