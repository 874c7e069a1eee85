#pragma once

#include "model/model.hpp"

namespace twinleap {

/// One evaluation of the rates with their tangent vectors, guessed from the formulas as they are written.
struct FieldCost {
  double operations = 0;  ///< In multiplications, without the sinusoids.
  double sinusoids = 0;   ///< Sines and cosines that read the time and no variable.
  double slopes = 0;      ///< What their derivative along the orbit adds to the operations.
  bool has_switches = false;
  double places = 0;  ///< Numbers that move.
};

FieldCost rough_field_cost(const Model& model);

}  // namespace twinleap
