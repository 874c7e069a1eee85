#pragma once

#include <optional>

#include "model/model.hpp"
#include "twinleap/options.hpp"

namespace twinleap {

/// One back end's part in `twinleap bench`.
struct Timing {
  Backend backend = Backend::reference;
  std::string description;
  std::uint64_t members = 0;  ///< In the timed sample.
  double steps = 0;
  std::optional<double> seconds;  ///< Absent on a simulated device.
  double setup_seconds = 0;
  /// The largest |x - x*|/max(1, |x*|) from the reference's variables, on the reference's sample.
  double difference = 0;
  std::size_t other_statuses = 0;  ///< Members of that sample that ended otherwise, and so were not compared.
};

/// Times the reference, then cpu and each GPU, or what the options name. Each runs an even sample
/// of the members, which grows until it is the whole job or takes about `seconds`.
std::vector<Timing> bench(Model model, const Options& options, double seconds);

}  // namespace twinleap
