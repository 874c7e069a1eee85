#pragma once

#include <cstring>
#include <functional>

#include "backend/engine.hpp"

namespace twinleap::test {

/// An engine whose results are known in closed form, for a model with one variable and one recording.
/// Member m takes length(m) calls of advance; each sets t to the tick's number and x to 1000 m + t, and
/// records both.
class FakeEngine final : public Engine {
 public:
  static std::uint64_t ticks(std::uint64_t member) { return 1 + member * 7 % 5; }

  std::function<void(std::uint64_t first, std::size_t count)> before_advance = [](auto, auto) {};
  std::function<std::uint64_t(std::uint64_t member)> length = ticks;
  std::size_t most_taken = 1000;
  std::size_t resident = 0;  ///< With 0, each batch ends before the next begins.
  std::string target_name = "fake";
  std::uint64_t ticks_done = 0;
  std::size_t most_places = 0;

  std::string description() const override { return "fake"; }
  std::string target() const override { return target_name; }
  std::size_t batch_size() const override { return 1000; }
  std::size_t resident_members() const override { return resident; }

  std::size_t start(std::uint64_t first, std::size_t count, Places kept) override {
    hold(kept, {first, std::min(count, most_taken)});
    return members_.count;
  }

  Advance advance(std::chrono::duration<double> /*slice*/, std::size_t /*few*/) override {
    before_advance(members_[0], clocks_.size());
    Advance advance{.records = {{}}};
    for (std::size_t i = clocks_.size(); i-- > 0;) {  // Backwards, to leave the sorting to the driver.
      if (is_live(i)) {
        ++ticks_done;
        ++clocks_[i];
        advance.records[0].member.push_back(members_[i]);
        advance.records[0].values.insert(advance.records[0].values.end(), {clocks_[i], x(i)});
      }
      advance.live += is_live(i) ? 1 : 0;
      advance.done += clocks_[i] / end(i);
    }
    return advance;
  }

  std::vector<std::uint32_t> running() override {
    std::vector<std::uint32_t> places;
    for (std::uint32_t i = 0; i < clocks_.size(); ++i)
      if (is_live(i)) places.push_back(i);
    return places;
  }

  std::future<Rows> finish() override {
    Rows rows{members_.first, {}, clocks_, {clocks_.begin(), clocks_.end()}, members_.listed};
    for (std::size_t i = 0; i < clocks_.size(); ++i) {
      rows.status.push_back(is_live(i) ? kernels::running : kernels::ok);
      rows.values.push_back(x(i));
    }
    rows.values.resize(3 * clocks_.size());
    return std::async(std::launch::deferred, [rows] { return rows; });
  }

  std::vector<std::byte> save(std::size_t first_place, std::size_t count) override {
    const auto bytes = std::as_bytes(std::span(clocks_).subspan(first_place, count));
    return {bytes.begin(), bytes.end()};
  }

  void restore(const Roster& members, std::span<const std::byte> saved, Places kept) override {
    if (saved.size() != members.size() * sizeof(double)) throw std::logic_error("a state of other members");
    hold(kept, members);
    std::memcpy(&clocks_[kept.size()], saved.data(), saved.size());
  }

 private:
  void hold(Places kept, const Roster& newcomers) {
    members_ = members_.refilled(kept, newcomers);
    std::vector<double> clocks(members_.size());
    for (std::size_t i = 0; i < kept.size(); ++i) clocks[i] = clocks_[kept[i]];
    clocks_ = clocks;
    most_places = std::max(most_places, clocks_.size());
  }

  double end(std::size_t i) const { return static_cast<double>(length(members_[i])); }
  bool is_live(std::size_t i) const { return clocks_[i] < end(i); }
  double x(std::size_t i) const { return 1000 * static_cast<double>(members_[i]) + clocks_[i]; }

  Roster members_;
  std::vector<double> clocks_;
};

}  // namespace twinleap::test
