// Runs a grid: block after block, and within a block each warp up to the next barrier.
#include <algorithm>
#include <utility>

#include "simulator/machine/warp.hpp"
#include "simulator/violation.hpp"

namespace twinleap::simulator {

void Warp::fail(std::uint32_t line, unsigned lane, const std::string& problem) {
  violation(problem + " (kernel " + block.program.name + ", PTX line " + std::to_string(line) + ", block " +
            std::to_string(block.number) + ", thread " +
            std::to_string((*this)[warp_slot][0] * warp_lanes + lane) + ")");
}

namespace {

using Extent = std::array<std::uint32_t, 3>;

std::uint64_t volume(const Extent& extent) { return std::uint64_t{extent[0]} * extent[1] * extent[2]; }

Extent position(std::uint64_t number, const Extent& extent) {
  return {static_cast<std::uint32_t>(number % extent[0]),
          static_cast<std::uint32_t>(number / extent[0] % extent[1]),
          static_cast<std::uint32_t>(number / extent[0] / extent[1])};
}

void fill(Warp& warp, Slot slot, std::uint64_t value) { std::fill_n(warp[slot], warp_lanes, value); }

void queue(Warp& warp, Path path) {
  const auto place = std::find_if(warp.paths.begin(), warp.paths.end(),
                                  [&](Path other) { return other.block <= path.block; });
  if (place != warp.paths.end() && place->block == path.block)
    place->lanes |= path.lanes;
  else
    warp.paths.insert(place, path);
}

class Grid {
 public:
  Grid(const Program& program, Launch& launch, const Heap& heap, Counts& counts)
      : block_{program, launch, heap, counts}, visits_(program.blocks.size()) {
    block_.shared.space = Space::shared;
    for (std::size_t at = 0; at < visits_.size(); ++at)
      for (const auto count : program.blocks[at].kinds) visits_[at].length += count;
    warps_a_block_ = (volume(launch.block) + warp_lanes - 1) / warp_lanes;
    // Without barriers each warp runs to its end, and the next can have its registers.
    const bool has_barriers =
        std::any_of(program.blocks.begin(), program.blocks.end(),
                    [](const BasicBlock& basic) { return basic.end == BasicBlock::End::barrier; });
    for (unsigned i = 0; i < (has_barriers ? warps_a_block_ : 1); ++i) warps_.push_back(make_warp());
  }

  void run() {
    // When each of the device's places for a block falls free, in instructions from the launch.
    std::vector<std::uint64_t> free_at(block_.launch.resident_threads / (warps_a_block_ * warp_lanes));
    for (block_.number = 0; block_.number < volume(block_.launch.grid); ++block_.number) {
      std::uint64_t longest = 0;
      block_.shared.reset(block_.program.shared_bytes);
      for (unsigned number = 0; number < warps_a_block_; ++number) {
        Warp& warp = warps_[number % warps_.size()];
        begin(warp, number);
        run_paths(warp);
        longest = std::max(longest, std::exchange(issued_, 0));
      }
      while (open_barrier())
        for (Warp& warp : warps_) run_paths(warp);
      *std::ranges::min_element(free_at) += longest + std::exchange(issued_, 0) / warps_a_block_;
    }
    add_counts();
    block_.counts.offered_lanes += std::ranges::max(free_at) * block_.launch.resident_threads;
  }

 private:
  struct Visits {
    std::uint64_t warps = 0, lanes = 0;
    std::uint64_t length = 0;  ///< The instructions of one visit.
  };

  Warp make_warp() {
    Warp warp{block_, std::vector<Lanes>(block_.program.slot_count)};
    warp.local.space = Space::local;
    for (const auto& [value, slot] : block_.program.constants) fill(warp, slot, value);
    std::iota(warp[lane_slot], warp[lane_slot] + warp_lanes, 0);
    for (Slot axis = 0; axis < 3; ++axis) {
      fill(warp, block_size_slots + axis, block_.launch.block[axis]);
      fill(warp, grid_size_slots + axis, block_.launch.grid[axis]);
    }
    return warp;
  }

  void begin(Warp& warp, unsigned number) const {
    const Launch& launch = block_.launch;
    fill(warp, warp_slot, number);
    const Extent place = position(block_.number, launch.grid);
    for (Slot axis = 0; axis < 3; ++axis) fill(warp, block_slots + axis, place[axis]);
    warp.alive = 0;
    for (unsigned lane = 0; lane < warp_lanes && number * warp_lanes + lane < volume(launch.block); ++lane) {
      const Extent thread = position(number * warp_lanes + lane, launch.block);
      for (Slot axis = 0; axis < 3; ++axis) warp[thread_slots + axis][lane] = thread[axis];
      warp.alive |= LaneMask{1} << lane;
    }
    warp.local.reset(std::size_t{block_.program.local_bytes} * warp_lanes);
    warp.paths.assign(1, {0, warp.alive});
  }

  void run_paths(Warp& warp) {
    while (!warp.paths.empty()) {
      std::uint32_t at = warp.paths.back().block;
      warp.active = warp.paths.back().lanes;
      warp.paths.pop_back();
      do at = run_basic_block(warp, at);
      while (warp.active != 0 && (warp.paths.empty() || at < warp.paths.back().block));
      if (warp.active != 0) queue(warp, {at, warp.active});
    }
  }

  /// Returns the next block of the lanes that stay active.
  std::uint32_t run_basic_block(Warp& warp, std::uint32_t at) {
    const BasicBlock& basic = block_.program.blocks[at];
    ++visits_[at].warps;
    issued_ += visits_[at].length;
    visits_[at].lanes += std::popcount(warp.active);
    for (const Instruction& instruction : basic.instructions) instruction.run(instruction, warp);

    switch (basic.end) {
      case BasicBlock::End::jump: return basic.next;
      case BasicBlock::End::branch: {
        const LaneMask taking = lanes_where(warp, basic.condition);
        if (taking == warp.active) return basic.taken;
        if (taking != 0) queue(warp, {basic.taken, taking});
        warp.active &= ~taking;
        return basic.next;
      }
      case BasicBlock::End::barrier:
        if (warp.at_barrier != 0 && warp.barrier_block != at) report_barrier(warp);
        warp.at_barrier |= warp.active;
        warp.barrier_block = at;
        break;
      case BasicBlock::End::exit: warp.alive &= ~warp.active; break;
      case BasicBlock::End::trap: warp.fail(basic.line, std::countr_zero(warp.active), "a trap");
    }
    return warp.active = 0;
  }

  /// False once every thread has exited. Stricter than a GPU, for which a thread that has exited has arrived.
  bool open_barrier() {
    const auto first =
        std::find_if(warps_.begin(), warps_.end(), [](Warp& warp) { return warp.at_barrier != 0; });
    if (first == warps_.end()) return false;
    std::uint64_t arrived = 0;
    for (const Warp& warp : warps_)
      if (warp.barrier_block == first->barrier_block) arrived += std::popcount(warp.at_barrier);
    if (arrived != volume(block_.launch.block)) report_barrier(*first);
    for (Warp& warp : warps_)
      warp.paths.assign(1,
                        {block_.program.blocks[warp.barrier_block].next, std::exchange(warp.at_barrier, 0)});
    return true;
  }

  [[noreturn]] void report_barrier(Warp& warp) const {
    warp.fail(block_.program.blocks[warp.barrier_block].line, std::countr_zero(warp.at_barrier),
              "a barrier that not all threads reach");
  }

  void add_counts() const {
    Counts& counts = block_.counts;
    ++counts.launches;
    for (std::size_t at = 0; at < visits_.size(); ++at) {
      if (visits_[at].warps == 0) continue;
      for (const std::uint32_t line : block_.program.blocks[at].lines) {
        if (line >= counts.by_line.size()) counts.by_line.resize(line + 1);
        counts.by_line[line] += visits_[at].warps;
      }
      for (std::size_t kind = 0; kind < kind_count; ++kind) {
        counts.issued[kind] += visits_[at].warps * block_.program.blocks[at].kinds[kind];
        counts.active_lanes += visits_[at].lanes * block_.program.blocks[at].kinds[kind];
      }
    }
  }

  ThreadBlock block_;
  std::vector<Visits> visits_;
  std::uint64_t issued_ = 0;
  unsigned warps_a_block_ = 0;
  std::vector<Warp> warps_;
};

}  // namespace

void execute(const Program& program, Launch& launch, const Heap& heap, Counts& counts) {
  Grid(program, launch, heap, counts).run();
}

}  // namespace twinleap::simulator
