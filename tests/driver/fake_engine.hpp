#pragma once

#include <cstring>
#include <functional>

#include "backend/engine.hpp"

namespace twinleap::test {

/// An engine whose results are known in closed form, for a model with one variable and one recording.
/// Member m takes ticks(m) calls of advance; each sets t to the tick's number and x to 1000 m + t, and
/// records both.
class FakeEngine final : public Engine {
 public:
  static std::uint64_t ticks(std::uint64_t member) { return 1 + member * 7 % 5; }

  std::function<void(std::uint64_t first, std::size_t count)> before_advance = [](auto, auto) {};
  std::size_t most_taken = 1000;
  std::string target_name = "fake";
  std::uint64_t ticks_done = 0;

  std::string description() const override { return "fake"; }
  std::string target() const override { return target_name; }
  std::size_t batch_size() const override { return 1000; }

  std::size_t start(std::uint64_t first, std::size_t count) override {
    first_ = first;
    clocks_.assign(std::min(count, most_taken), 0);
    return clocks_.size();
  }

  Advance advance(std::chrono::duration<double> /*slice*/) override {
    before_advance(first_, clocks_.size());
    Advance advance{.records = {{}}};
    for (std::size_t i = clocks_.size(); i-- > 0;) {  // Backwards, to leave the sorting to the driver.
      const auto end = static_cast<double>(ticks(first_ + i));
      if (clocks_[i] < end) {
        ++ticks_done;
        ++clocks_[i];
        advance.records[0].member.push_back(first_ + i);
        advance.records[0].values.insert(advance.records[0].values.end(), {clocks_[i], x(i)});
      }
      advance.live += clocks_[i] < end ? 1 : 0;
      advance.done += clocks_[i] / end;
    }
    return advance;
  }

  std::future<Rows> finish() override {
    Rows rows{first_, std::vector<int>(clocks_.size(), kernels::ok), clocks_};
    for (std::size_t i = 0; i < clocks_.size(); ++i) rows.values.push_back(x(i));
    rows.values.resize(3 * clocks_.size());
    return std::async(std::launch::deferred, [rows] { return rows; });
  }

  std::vector<std::byte> save() override {
    const auto bytes = std::as_bytes(std::span(clocks_));
    return {bytes.begin(), bytes.end()};
  }

  void restore(std::uint64_t first, std::size_t count, std::span<const std::byte> saved) override {
    first_ = first;
    clocks_.resize(count);
    std::memcpy(clocks_.data(), saved.data(), saved.size());
  }

 private:
  double x(std::size_t i) const { return 1000 * static_cast<double>(first_ + i) + clocks_[i]; }

  std::uint64_t first_ = 0;
  std::vector<double> clocks_;
};

}  // namespace twinleap::test
