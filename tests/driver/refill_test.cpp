// The driver gives the places of ended members to the next batch, while slow members go on.
#include <fcntl.h>

#include "driver/assembler.hpp"
#include "driver/coordinator.hpp"
#include "fake_run.hpp"

namespace twinleap::test {
namespace {

class Refilling : public FakeRun {
 protected:
  Refilling() {
    length = [](std::uint64_t member) {
      return member % 13 == 2 ? 30 + member % 7 : FakeEngine::ticks(member);
    };
  }

  Summary compute(Checkpoint& checkpoint) {
    Notices notices(options);
    return Driver{model, pool}.compute({0, model.ensemble.size}, checkpoint, nullptr, notices).summary;
  }
};

TEST_F(Refilling, GivesTheSameBytesAndHoldsNoMoreThanABatch) {
  for (const std::size_t workers : {1, 3})
    for (const std::uint64_t batch : {2, 7, 40})
      for (const std::size_t resident : {1, 4, 100}) {
        SCOPED_TRACE(fmt::format("{} workers, batches of {}, {} resident", workers, batch, resident));
        make_workers(workers, batch, resident);
        engine().most_taken = resident == 4 ? 3 : 1000;
        run();
        expect_whole_result();
        EXPECT_LE(engine().most_places, batch);
      }
}

TEST_F(Refilling, SlowMembersOfSeveralBatchesRunSideBySide) {
  const auto slices_with = [&](std::size_t resident) {
    std::size_t slices = 0;
    make_workers(1, 16, resident);
    engine().before_advance = [&](auto, auto) { ++slices; };
    run();
    EXPECT_EQ(engine().ticks_done, all_ticks());
    return slices;
  };
  EXPECT_GE(slices_with(0), 4 * 30);
  EXPECT_LE(slices_with(8), 2 * 30);
}

TEST_F(Refilling, ResumingRepeatsNoSavedWorkOfAnyBatch) {
  output = {.path = output.path, .resume = true, .checkpoint_seconds = 1e-9};
  make_workers(1, 12, 8);
  break_after(20);
  EXPECT_THROW(run(), Error);
  EXPECT_GE(
      std::ranges::count_if(names("r.csv.checkpoint"), [](auto& name) { return name.starts_with("state-"); }),
      3);
  const std::uint64_t before = engine().ticks_done;

  make_workers(2, 5, 2);
  output.checkpoint_seconds = 30;
  Progress last;
  options.progress = [&](const Progress& progress) { last = progress; };
  EXPECT_THAT(run().warnings, IsEmpty());
  EXPECT_EQ(before + engine(0).ticks_done + engine(1).ticks_done, all_ticks());
  EXPECT_EQ(last.finished, members);
  EXPECT_EQ(last.fraction, 1);
  expect_whole_result();
}

TEST_F(Refilling, TheBatchesThatWaitAreLimited) {
  model = read_job({R"({"system": {"equations": {"x": "m"}}, "initial": {"x": 0}, "until": 1, "step": 1,
      "sweep": {"m": {"from": 1, "to": 300, "count": 300}}, "trajectory": {"count": 2}})"});
  length = [](std::uint64_t) { return 280; };
  make_workers(1, 1000, 500);
  engine().most_taken = 1;
  Checkpoint scratch(File::in_memory());
  EXPECT_EQ(compute(scratch).members, 300);
  EXPECT_EQ(engine().most_places, 256);
}

TEST_F(Refilling, WaitsWhenFinishedBatchesOutgrowTheirRoom) {
  length = [](std::uint64_t member) { return member == 0 ? 100 : 1; };
  const auto ticks_before_the_first_ends = [&](std::uint64_t room) {
    std::uint64_t ticks = 0;
    make_workers(1, 4, 2);
    engine().before_advance = [&](std::uint64_t first, auto) {
      ticks = first == 0 ? engine().ticks_done : ticks;
    };
    Checkpoint scratch(File::in_memory(), room);
    EXPECT_EQ(compute(scratch).members, members);
    return ticks;
  };
  EXPECT_EQ(ticks_before_the_first_ends(Checkpoint::unlimited), all_ticks() - 1);
  EXPECT_LT(ticks_before_the_first_ends(1), 100 + 16);
}

TEST_F(Refilling, ASmallEnsembleIsStillSharedAmongTheDevices) {
  Checkpoint scratch(File::in_memory());
  Coordinator coordinator(scratch, {0, members}, 2);
  EXPECT_EQ(coordinator.take({1000, 8000}).value().header.count, members / 2);
  EXPECT_FALSE(coordinator.take({1000, 8000, true}));
  EXPECT_EQ(coordinator.take({1000, 8000}).value().header.count, members / 2);
}

/// A batch of three members in a journal, of which the first and the last may end late.
class LateRowsInAJournal : public FakeRun {
 protected:
  StoredBatch store(const std::vector<int>& late_status) {
    const std::vector<double> values(9, 0.5);
    FrameHeader batch{.kind = FrameKind::early_rows, .count = 3};
    scratch.keep(rows_frame(batch, {0, {kernels::running, kernels::ok, kernels::running}, values}), false);
    ++batch.runs;
    scratch.keep(late_rows_frame(batch, {0, late_status, values}, 0, 3), false);
    ++batch.runs;
    batch.kind = FrameKind::end;
    return scratch.keep({batch}, false).value();
  }

  void assemble(const StoredBatch& batch) {
    SummaryBuilder summary(model);
    Assembler(model, summary, nullptr, [] {}).add(scratch.file(), batch);
  }

  Checkpoint scratch{File::in_memory()};
};

TEST_F(LateRowsInAJournal, AGapThatIsNeverFilledIsRefused) {
  EXPECT_THROW(assemble(store({kernels::ok, kernels::running, kernels::running})), Error);
}

TEST_F(LateRowsInAJournal, DamageIsNoticedInAnyByte) {
  const StoredBatch batch = store({kernels::ok, kernels::running, kernels::ok});
  File disk = File::open(scratch.file().path_in_process(), O_RDWR);
  const auto flip = [&](std::uint64_t offset) {
    std::byte byte{};
    disk.read_at(offset, {&byte, 1});
    disk.write_at(offset, bytes_of(byte ^ std::byte{0x40}));
  };
  for (const FramePlace& place : {batch.rows, batch.runs.at(0)})
    for (std::uint64_t at = 0; at < place.header.length; ++at) {
      flip(place.payload + at);
      EXPECT_THAT([&] { assemble(batch); }, ThrowsMessage<Error>(HasSubstr("damaged while it was in use")))
          << at;
      flip(place.payload + at);
    }
  EXPECT_NO_THROW(assemble(batch));
}

}  // namespace
}  // namespace twinleap::test
