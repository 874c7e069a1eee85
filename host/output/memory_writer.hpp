#pragma once

#include "output/result_writer.hpp"
#include "twinleap/result.hpp"

namespace twinleap {

/// Fills all of `result` but its summary. Both arguments must outlive the writer.
/// Throws InputError when the rows could not fit in this machine's memory.
std::unique_ptr<ResultWriter> make_memory_writer(const Model& model, Result& result);

}  // namespace twinleap
