#include "cluster/cluster.hpp"

#include <algorithm>
#include <atomic>
#include <mutex>
#include <sstream>
#include <thread>

#include "cpu/cores.hpp"
#include "text/format.hpp"
#include "twinleap/twinleap.hpp"

namespace twinleap {
namespace {

/// `take` is answered by `frame` or `stop`, and `report` by `go_on` or `stop`. A rank's last message is
/// `leave`, or one of the three failures that follow it, with a text.
enum class Tag : int { hello, take, frame, report, hold_up, go_on, stop, leave, failed, refused, cancelled };

void send_message(Ranks& ranks, int receiver, Tag tag, std::span<const std::byte> bytes = {}) {
  ranks.send(receiver, static_cast<int>(tag), bytes);
}

Tag tag_of(const RankMessage& message) { return static_cast<Tag>(message.tag); }

/// MPI's own waiting spins, on a core that an engine could use.
RankMessage await_message(Ranks& ranks, int sender) {
  constexpr std::chrono::microseconds longest_pause(1000);
  for (std::chrono::microseconds pause(50);; pause = std::min(2 * pause, longest_pause)) {
    if (std::optional<RankMessage> message = ranks.poll(sender)) return std::move(*message);
    std::this_thread::sleep_for(pause);
  }
}

template <class Plain>
Plain from_bytes(std::span<const std::byte> bytes) {
  Plain value;
  std::memcpy(&value, bytes.data(), sizeof value);
  return value;
}

template <class Plain>
std::vector<std::vector<Plain>> gather_on_machine(Ranks& ranks, const std::vector<Plain>& own) {
  std::vector<std::vector<Plain>> all;
  for (const std::vector<std::byte>& bytes : ranks.gather_locally(std::as_bytes(std::span(own)))) {
    std::vector<Plain>& values = all.emplace_back(bytes.size() / sizeof(Plain));
    std::ranges::copy(bytes, std::as_writable_bytes(std::span(values)).begin());
  }
  return all;
}

void send_frame(Ranks& ranks, int receiver, Frame frame) {
  const auto header = bytes_of(frame.header);
  frame.payload.insert(frame.payload.begin(), header.begin(), header.end());
  send_message(ranks, receiver, Tag::frame, frame.payload);
}

Frame frame_of(const RankMessage& message) {
  return {from_bytes<FrameHeader>(message.bytes),
          {message.bytes.begin() + sizeof(FrameHeader), message.bytes.end()}};
}

std::string run_fingerprint(const Model& model, const Output& output) {
  const std::string all = fmt::format("{} {} {}/{} {}", version(), output.path.string(), output.shard.index,
                                      output.shard.count, model.resolved_job);
  return fmt::format("{} {}", all.size(), checksum(std::as_bytes(std::span(all))));
}

void throw_if_failure(const RankMessage& message) {
  if (tag_of(message) <= Tag::leave) return;
  const std::string text = fmt::format("rank {}: {}", message.sender, bytes_text(message.bytes));
  if (tag_of(message) == Tag::cancelled) throw Cancelled(bytes_text(message.bytes));
  if (tag_of(message) == Tag::refused) throw InputError(text);
  throw Error(text);
}

class FirstRank final : public Dispatcher {
 public:
  explicit FirstRank(Ranks& ranks) : ranks_(ranks) {}

  std::optional<Frame> take(const BatchLimits& batch_limits) override {
    const std::optional<RankMessage> reply = ask(Tag::take, bytes_of(batch_limits));
    return reply ? std::optional(frame_of(*reply)) : std::nullopt;
  }

  void submit(Frame frame) override {
    const std::lock_guard lock(mutex_);
    send_frame(ranks_, 0, std::move(frame));
  }

  bool report(const Gain& gain) override { return ask(Tag::report, bytes_of(gain)).has_value(); }

  void warn_of_hold_up(const std::string& warning) override {
    const std::lock_guard lock(mutex_);
    send_message(ranks_, 0, Tag::hold_up, text_bytes(warning));
  }

  void fail(std::exception_ptr failure) override {
    const std::lock_guard lock(mutex_);
    if (!failure_) failure_ = std::move(failure);
  }

  void leave() {
    try {
      if (failure_) std::rethrow_exception(failure_);
      send_message(ranks_, 0, Tag::leave);
    } catch (const Cancelled& error) {
      send_message(ranks_, 0, Tag::cancelled, text_bytes(error.what()));
    } catch (const InputError& error) {
      send_message(ranks_, 0, Tag::refused, text_bytes(error.what()));
    } catch (const std::exception& error) {
      send_message(ranks_, 0, Tag::failed, text_bytes(error.what()));
    }
  }

 private:
  /// Nothing when this rank is to stop.
  std::optional<RankMessage> ask(Tag tag, std::span<const std::byte> bytes) {
    try {
      throw_if_cancelled();
    } catch (const std::exception&) {
      fail(std::current_exception());
    }
    const std::lock_guard lock(mutex_);
    if (failure_) return {};
    send_message(ranks_, 0, tag, bytes);
    RankMessage reply = await_message(ranks_, 0);
    if (tag_of(reply) == Tag::stop) return {};
    return reply;
  }

  Ranks& ranks_;
  std::mutex mutex_;
  std::exception_ptr failure_;
};

}  // namespace

LocalRank share_machine(Ranks& ranks) {
  const CoreAllowance own = own_allowance();
  const auto cores = gather_on_machine(ranks, own.cores);
  const auto quotas = gather_on_machine(ranks, own.quotas);
  std::vector<CoreAllowance> all;
  all.reserve(cores.size());
  for (std::size_t i = 0; i < cores.size(); ++i) all.push_back({cores[i], quotas[i]});
  return {ranks.local_rank(), fair_share(all, ranks.local_rank())};
}

void work_for_first_rank(Ranks& ranks, LocalRank local_rank, const std::function<Model()>& read_model,
                         const Output& output, const Options& options) {
  Options quiet = options;
  quiet.warning = nullptr;
  Notices notices(quiet);
  FirstRank first(ranks);
  try {
    const Model model = read_model();
    const WorkerPool pool = make_worker_pool(model, options, notices, local_rank);
    const EngineList engines = list_engines(pool);
    send_message(ranks, 0, Tag::hello,
                 text_bytes(fmt::format("{}\n{}\n{}\n{}\n{:d}", run_fingerprint(model, output),
                                        backend_name(pool.backend), engines.descriptions.front(),
                                        engines.targets.front(), engines.has_real_timing)));
    work(model, pool.workers.front(), first);
  } catch (const std::exception&) {
    first.fail(std::current_exception());
  }
  first.leave();
}

OtherRanks::~OtherRanks() { serve(nullptr); }

void OtherRanks::enrol(const Model& model, const Output& output, EngineList& engines) {
  const std::string fingerprint = run_fingerprint(model, output);
  for (int rank = 1; rank < ranks_.size(); ++rank) {
    const RankMessage hello = await_message(ranks_, rank);
    if (tag_of(hello) != Tag::hello) --present_;
    throw_if_failure(hello);

    std::istringstream lines(bytes_text(hello.bytes));
    const auto next_line = [&] {
      std::string line;
      std::getline(lines, line);
      return line;
    };
    if (next_line() != fingerprint)
      throw InputError(
          fmt::format("rank {} has another job, output or version than rank 0\n"
                      "    Give every rank the same, or run them apart with --no-mpi.",
                      rank));
    if (const std::string backend = next_line(); backend != backend_name(engines.backend))
      throw InputError(
          fmt::format("rank {} would use the back end {}, and rank 0 {}\n    Choose one with --backend.",
                      rank, backend, backend_name(engines.backend)));
    engines.descriptions.push_back(next_line());
    engines.targets.push_back(next_line());
    if (next_line() == "0") engines.has_real_timing = false;
  }
}

void OtherRanks::answer(const RankMessage& message, Dispatcher* dispatcher) {
  const Tag tag = tag_of(message);
  std::optional<Frame> assignment;
  bool going_on = false;
  if (dispatcher != nullptr) {
    try {
      throw_if_failure(message);
      if (tag == Tag::frame) dispatcher->submit(frame_of(message));
      if (tag == Tag::hold_up) dispatcher->warn_of_hold_up(bytes_text(message.bytes));
      if (tag == Tag::take) assignment = dispatcher->take(from_bytes<BatchLimits>(message.bytes));
      if (tag == Tag::report) going_on = dispatcher->report(from_bytes<Gain>(message.bytes));
    } catch (const std::exception&) {
      dispatcher->fail(std::current_exception());
    }
  }
  if (assignment)
    send_frame(ranks_, message.sender, std::move(*assignment));
  else if (tag == Tag::take || tag == Tag::report)
    send_message(ranks_, message.sender, going_on ? Tag::go_on : Tag::stop);
}

void OtherRanks::serve(Dispatcher* dispatcher) {
  while (present_ > 0) {
    const RankMessage message = await_message(ranks_, Ranks::anyone);
    if (tag_of(message) >= Tag::leave) --present_;
    answer(message, dispatcher);
  }
}

}  // namespace twinleap
