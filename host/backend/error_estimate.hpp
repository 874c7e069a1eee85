#pragma once

#include <functional>
#include <memory>

#include "backend/engine.hpp"

namespace twinleap {

using EngineFactory = std::function<std::unique_ptr<Engine>(const Model&)>;

/// Whether a factory may compile two kernels at once, on two threads.
enum class Compiling { in_turn, side_by_side };

/// The factory's engine; and when the model measures `error`, a second, finer run beside it to fill that in.
std::unique_ptr<Engine> with_error_estimate(const Model& model, const EngineFactory& factory,
                                            Compiling compiling = Compiling::in_turn);

}  // namespace twinleap
