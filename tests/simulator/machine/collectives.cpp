// The steps of shuffles and votes that look across lanes.
#include "simulator/machine/lanewise.hpp"

namespace twinleap::simulator {

void require_convergence(const Instruction& instruction, Warp& warp) {
  for_each_lane(warp.active, [&](unsigned lane) {
    const auto members = static_cast<LaneMask>(warp[instruction.sources[0]][lane]);
    if ((members >> lane & 1) == 0) warp.fail(instruction.line, lane, "a lane is not in its own member mask");
    if ((members & warp.alive & ~warp.active) != 0)
      warp.fail(instruction.line, lane, "not all lanes of the member mask reach this instruction");
  });
}

void read_lane(const Instruction& instruction, Warp& warp) {
  const Lanes values = warp.slots[instruction.sources[0]];  // the result may be the same register
  for_each_lane(warp.active, [&](unsigned lane) {
    const auto source = static_cast<S32>(warp[instruction.sources[1]][lane]);
    warp[instruction.result][lane] = values.lane[source < 0 ? lane : source];
  });
}

void ballot(const Instruction& instruction, Warp& warp) {
  const LaneMask holding = lanes_where(warp, instruction.sources[0]);
  for_each_lane(warp.active, [&](unsigned lane) { warp[instruction.result][lane] = holding; });
}

}  // namespace twinleap::simulator
