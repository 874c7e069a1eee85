#include <fcntl.h>

#include <thread>

#include "driver/assembler.hpp"
#include "fake_run.hpp"

namespace twinleap::test {
namespace {

class Driving : public FakeRun {};

TEST_F(Driving, GivesTheSameBytesForAnyWorkersAndBatches) {
  for (const std::size_t workers : {1, 2, 5})
    for (const std::uint64_t batch : {1, 7, 64, 1000}) {
      SCOPED_TRACE(fmt::format("{} workers, batches of {}", workers, batch));
      make_workers(workers, batch);
      output.checkpoint_seconds = batch == 7 ? INFINITY : 30;
      EXPECT_EQ(run().members, members);
      expect_whole_result();
    }
}

TEST_F(Driving, AnEngineMayTakeFewerMembersThanOffered) {
  make_workers(1, 20);
  engine().most_taken = 3;
  run();
  expect_whole_result();
}

TEST_F(Driving, AWorkerOnLongOrbitsLeavesTheRestToTheOthers) {
  make_workers(2, 1000);
  std::atomic<std::uint64_t> reached = 0, held = 0;
  for (const std::size_t i : {0, 1})
    engine(i).before_advance = [&](std::uint64_t first, std::size_t count) {
      if (first > 0) {
        reached = first + count;
        return;
      }
      held = count;
      for (const Stopwatch waited; reached < members && waited.seconds() < 20;)
        std::this_thread::sleep_for(std::chrono::milliseconds(1));
    };
  run();
  EXPECT_LE(held, members / 16);
  EXPECT_LT(std::min(engine(0).ticks_done, engine(1).ticks_done), 10U);
  expect_whole_result();
}

TEST_F(Driving, AFailureKeepsTheEarlierResult) {
  put("r.csv", "earlier");
  make_workers(1, 8);
  break_after(2);
  EXPECT_THAT([&] { run(); }, ThrowsMessage<Error>(AllOf(HasSubstr("broke"), Not(HasSubstr("--resume")))));
  EXPECT_EQ(text("r.csv"), "earlier");
  EXPECT_THAT(names(), ElementsAre("r.csv"));
}

TEST_F(Driving, CallbacksRunOnTheCallersThreadAndProgressOnlyGrows) {
  make_workers(1, 8);
  engine().before_advance = [](auto, auto) { std::this_thread::sleep_for(std::chrono::milliseconds(7)); };
  std::vector<Progress> seen;
  options.progress = [&, caller = std::this_thread::get_id()](const Progress& progress) {
    EXPECT_EQ(std::this_thread::get_id(), caller);
    EXPECT_GE(progress.fraction, seen.empty() ? 0 : seen.back().fraction);
    seen.push_back(progress);
  };
  run();
  ASSERT_GE(seen.size(), 2U);
  EXPECT_EQ(seen.back().fraction, 1);
  EXPECT_EQ(seen.back().finished, members);
  EXPECT_EQ(seen.back().seconds_left, 0);
}

TEST_F(Driving, ACallbacksOwnExceptionEndsTheRun) {
  make_workers(2, 1);
  for (const std::size_t i : {0, 1})
    engine(i).before_advance = [](auto, auto) { std::this_thread::sleep_for(std::chrono::milliseconds(20)); };
  options.progress = [](const Progress&) { throw std::logic_error("mine"); };
  EXPECT_THROW(run(), std::logic_error);
  EXPECT_FALSE(fs::exists(at("r.csv")));
}

TEST_F(Driving, WarnsOfUnequalDevices) {
  make_workers(2, 8);
  engine(1).target_name = "other";
  const Summary summary = run();
  EXPECT_EQ(summary.backend, "2 x fake");
  EXPECT_THAT(summary.warnings, ElementsAre(HasSubstr("the devices differ (fake + other)")));
}

/// Sees that points arrive in order, and in small pieces.
struct PieceWatcher final : ResultWriter {
  void write(const Rows& /*rows*/) override {}
  void write(std::size_t /*recording*/, const Records& records) override {
    largest = std::max(largest, records.member.size());
    for (std::size_t i = 0; i < records.member.size(); ++i)
      in_order = in_order && records.values[2 * i] == points++;
  }
  std::vector<fs::path> commit() override { return {}; }

  std::size_t largest = 0;
  double points = 0;
  bool in_order = true;
};

TEST_F(Driving, OneHugeTrajectoryPassesInPieces) {
  constexpr std::size_t runs = 200, each = 3000;
  Checkpoint scratch(File::in_memory());
  FrameHeader batch{.kind = FrameKind::rows, .count = 1};
  Records records{std::vector<std::uint64_t>(each), std::vector<double>(2 * each)};
  for (; batch.runs < runs; ++batch.runs) {
    for (std::size_t i = 0; i < each; ++i) records.values[2 * i] = static_cast<double>(batch.runs * each + i);
    scratch.keep(points_frame(batch, 0, records), false);
  }
  const auto stored = scratch.keep(rows_frame(batch, Rows{0, {kernels::ok}, {0, 0, 0}}), false);
  SummaryBuilder summary_builder(model);
  PieceWatcher watcher;
  Assembler(model, summary_builder, &watcher, [] {}).add(scratch.file(), stored.value());
  EXPECT_EQ(watcher.points, runs * each);
  EXPECT_TRUE(watcher.in_order);
  EXPECT_LT(watcher.largest, runs * each / 3);
}

/// A batch that was journalled whole, and then changed on the disk.
class DamageInUse : public FakeRun {
 protected:
  void expect_notice_of_each(std::uint64_t count, std::uint64_t stride) {
    Checkpoint scratch(File::in_memory());
    File disk = File::open(scratch.file().path_in_process(), O_RDWR);
    FrameHeader batch{.kind = FrameKind::rows, .count = count};
    Records records{std::vector<std::uint64_t>(count), std::vector<double>(2 * count)};
    scratch.keep(points_frame(batch, 0, records), false);
    ++batch.runs;
    const Rows rows{0, std::vector<int>(count, kernels::ok), std::vector<double>(3 * count, 0.5)};
    const StoredBatch stored = scratch.keep(rows_frame(batch, rows), false).value();
    const auto assemble = [&] {
      SummaryBuilder summary(model);
      PieceWatcher watcher;
      Assembler(model, summary, count % 2 == 0 ? &watcher : nullptr, [] {}).add(scratch.file(), stored);
    };
    const auto flip = [&](std::uint64_t offset) {
      std::byte byte{};
      disk.read_at(offset, {&byte, 1});
      disk.write_at(offset, bytes_of(byte ^ std::byte{0x40}));
    };
    for (const FramePlace& place : {stored.rows, stored.runs.at(0)})
      for (std::uint64_t at = 0; at < place.header.length; at += stride) {
        flip(place.payload + at);
        EXPECT_THAT(assemble, ThrowsMessage<Error>(HasSubstr("damaged while it was in use"))) << at;
        flip(place.payload + at);
      }
    EXPECT_NO_THROW(assemble());
  }
};

TEST_F(DamageInUse, IsNoticedInAnyByte) { expect_notice_of_each(2, 1); }
TEST_F(DamageInUse, IsNoticedInAShardThatNoWriterReads) { expect_notice_of_each(3, 1); }
TEST_F(DamageInUse, IsNoticedInABatchOfSeveralPieces) { expect_notice_of_each(160000, 3840000); }

}  // namespace
}  // namespace twinleap::test
