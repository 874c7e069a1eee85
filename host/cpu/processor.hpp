#pragma once

#include <string>

namespace twinleap {

/// Equal on machines whose processors have the same model and instructions, so that code compiled for one
/// with -march=native runs on the other.
std::string processor_identity();

}  // namespace twinleap
