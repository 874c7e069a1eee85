#include "codegen/kernel_source.hpp"

namespace twinleap {

std::vector<Records> unpack_records(const Model& model, const Roster& members, std::span<const double> values,
                                    std::size_t width) {
  std::vector<Records> records(model.recordings.size());
  for (; width > 0 && values.size() >= width; values = values.subspan(width)) {
    if (values[0] < 0) continue;
    const auto recording = static_cast<std::size_t>(values[0]);
    const auto point = values.subspan(2, 1 + model.recordings.at(recording).columns.size());
    records[recording].member.push_back(members[static_cast<std::size_t>(values[1])]);
    records[recording].values.insert(records[recording].values.end(), point.begin(), point.end());
  }
  return records;
}

}  // namespace twinleap
