#pragma once

#include "driver/ledger.hpp"
#include "driver/tally.hpp"
#include "output/result_writer.hpp"

namespace twinleap {

/// Copies finished batches from journals to a result, in pieces of a few MB, and tallies them.
class Assembler {
 public:
  /// With no writer it only tallies. `between` is called between pieces, and may throw.
  Assembler(const Model& model, Tally& tally, ResultWriter* writer, std::function<void()> between)
      : model_(model), tally_(tally), writer_(writer), between_(std::move(between)) {}

  /// Batches must come in the order of their members.
  void add(const File& journal, const StoredBatch& batch);

 private:
  void add_rows(const File& journal, const FramePlace& place);
  void add_points(const File& journal, const std::vector<PointRun>& runs, std::size_t recording);

  const Model& model_;
  Tally& tally_;
  ResultWriter* writer_;
  std::function<void()> between_;
  Rows rows_;
};

}  // namespace twinleap
