#pragma once

#include "checkpoint/journal_index.hpp"
#include "driver/summary_builder.hpp"
#include "output/result_writer.hpp"

namespace twinleap {

/// Copies finished batches from journals to a result, in pieces of a few MB, and counts them in a summary.
class Assembler {
 public:
  /// With no writer it only counts them. `between` is called between pieces, and may throw.
  Assembler(const Model& model, SummaryBuilder& summary_builder, ResultWriter* writer,
            std::function<void()> between)
      : model_(model), summary_(summary_builder), writer_(writer), between_(std::move(between)) {}

  /// Batches must come in the order of their members.
  void add(const File& journal, const StoredBatch& batch);

 private:
  void add_rows(const File& journal, const StoredBatch& batch);
  void add_points(const File& journal, const std::vector<FramePlace>& runs, std::size_t recording);

  const Model& model_;
  SummaryBuilder& summary_;
  ResultWriter* writer_;
  std::function<void()> between_;
  Rows rows_;
};

}  // namespace twinleap
