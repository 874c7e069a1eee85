// Which parts of a method go together.
#pragma once

#include "job/reading.hpp"

namespace twinleap {

struct CouplingName {
  Coupling coupling;
  std::string_view name, description;
};

std::span<const CouplingName> couplings();

/// Why the method cannot use a two-part splitting; empty when it can.
std::string_view obstacle_to_splitting(const Method& method);

/// Refuses, with the reason, a model's method whose parts do not fit. `field` is the job's `method`.
void check_method(Reading& reading, const Field& field);

}  // namespace twinleap
