#include <fcntl.h>

#include <random>
#include <thread>

#include "fake_run.hpp"

namespace twinleap::test {
namespace {

constexpr double after_every_slice = 1e-9;

class Resuming : public FakeRun {
 protected:
  void leave_checkpoint(int slices, std::uint64_t batch = 8) {
    make_workers(1, batch);
    break_after(slices);
    EXPECT_THAT([&] { run(); }, ThrowsMessage<Error>(HasSubstr("--resume")));
    EXPECT_THAT(names(), ElementsAre("r.csv.checkpoint"));
    make_workers(1, batch);
  }

  void expect_refusal(const std::string& cause) {
    const std::string journal = text(journal_name);
    EXPECT_THAT([&] { run(); }, ThrowsMessage<InputError>(AllOf(HasSubstr(cause), HasSubstr("--restart"))));
    EXPECT_EQ(text(journal_name), journal);
    EXPECT_THAT(names(), ElementsAre("r.csv.checkpoint"));
  }

  void remove_result() const {
    fs::remove(at("r.csv"));
    fs::remove(at("r.trajectory.csv"));
  }

  const std::string journal_name = "r.csv.checkpoint/journal";
};

TEST_F(Resuming, WithNoCheckpointStartsFromTheBeginning) {
  make_workers(1, 8);
  output.resume = true;
  EXPECT_EQ(run().resumed_members, 0U);
  expect_whole_result();
}

TEST_F(Resuming, RepeatsNoSavedWorkEvenInsideABatch) {
  output = {.path = output.path, .resume = true, .checkpoint_seconds = after_every_slice};
  make_workers(1, 16);
  break_after(7);
  EXPECT_THROW(run(), Error);
  const std::uint64_t before = engine().ticks_done;
  make_workers(1, 5);
  const Summary summary = run();
  EXPECT_EQ(summary.resumed_members, 16U);
  EXPECT_THAT(summary.warnings, IsEmpty());
  EXPECT_EQ(before + engine().ticks_done, all_ticks());
  expect_whole_result();
}

TEST_F(Resuming, CancellingSavesAtOnce) {
  make_workers(1, 64);
  std::atomic<bool> began = false, heard = false;
  options.cancelled = [&] { return heard = began.load(); };
  engine().before_advance = [&](auto, auto) {
    for (began = true; !heard;) std::this_thread::sleep_for(std::chrono::milliseconds(1));
    std::this_thread::sleep_for(std::chrono::milliseconds(100));
  };
  EXPECT_THAT([&] { run(); }, ThrowsMessage<Cancelled>(HasSubstr("--resume")));
  const std::uint64_t before = engine().ticks_done;
  make_workers(1, 64);
  options = {};
  output.resume = true;
  run();
  EXPECT_EQ(before + engine().ticks_done, all_ticks());
  expect_whole_result();
}

TEST_F(Resuming, SurvivesAnyChainOfFailuresAndLostTails) {
  std::mt19937 random(2015);
  output.resume = true;
  int failures = 0;
  for (int chain = 0; chain < 16; ++chain) {
    for (bool whole = false; !whole;) {
      make_workers(1 + random() % 3, 4 + random() % 20, chain % 2 * (random() % 12));
      break_after(static_cast<int>(random() % 20));
      output.checkpoint_seconds = random() % 3 == 0 ? after_every_slice : 30;
      try {
        run();
        whole = true;
      } catch (const Error& error) {
        ASSERT_THAT(error.what(), HasSubstr("broke"));
        ++failures;
        if (!fs::exists(at(journal_name)) || random() % 2 == 0) continue;
        const std::uintmax_t size = fs::file_size(at(journal_name)), job = 100 + model.resolved_job.size();
        fs::resize_file(at(journal_name),
                        std::max(job, size - std::min<std::uintmax_t>(size, random() % 1500)));
      }
    }
    expect_whole_result();
    remove_result();
  }
  EXPECT_GE(failures, 16);
}

TEST_F(Resuming, DamageIsReportedAndComputedAgain) {
  output.checkpoint_seconds = after_every_slice;
  for (const bool in_state : {false, true}) {
    leave_checkpoint(12);
    const std::string name = in_state ? "r.csv.checkpoint/" + names("r.csv.checkpoint").back() : journal_name;
    std::string bytes = text(name);
    bytes[bytes.size() - 3] ^= 1;
    put(name, bytes);
    output.resume = false;
    expect_refusal("damaged");
    output.resume = true;
    EXPECT_THAT(run().warnings, ElementsAre(HasSubstr("damaged")));
    expect_whole_result();
    remove_result();
  }
}

TEST_F(Resuming, RefusesAnotherJobsCheckpoint) {
  leave_checkpoint(12);
  output.resume = true;
  model.resolved_job.insert(1, R"("from": 0.5,)");
  expect_refusal("another job");
}

TEST_F(Resuming, RefusesAnotherFormatAndWhatIsNoJournal) {
  leave_checkpoint(12);
  std::string bytes = text(journal_name);
  bytes[8] = 2;
  put(journal_name, bytes);
  expect_refusal("another version");
  put(journal_name, "my notes");
  expect_refusal("damaged");
}

TEST_F(Resuming, PreciousWorkGoesOnlyOnRequest) {
  output.checkpoint_seconds = after_every_slice;
  leave_checkpoint(2, 64);
  output.checkpoint_seconds = 30;
  expect_refusal("--resume");
  output.restart = true;
  run();
  EXPECT_EQ(engine().ticks_done, all_ticks());
  expect_whole_result();
}

TEST_F(Resuming, AMomentsWorkGoesWithAWarning) {
  leave_checkpoint(12);
  EXPECT_THAT(run().warnings, ElementsAre(HasSubstr("without --resume it is discarded")));
  expect_whole_result();
}

TEST_F(Resuming, AnotherTargetGetsAWarning) {
  leave_checkpoint(12);
  engine().target_name = "newer";
  output.resume = true;
  EXPECT_THAT(run().warnings, ElementsAre(AllOf(HasSubstr("'fake'"), HasSubstr("'newer'"))));
  expect_whole_result();
}

TEST_F(Resuming, AnotherBackEndNeitherUsesNorDestroysAState) {
  output = {.path = output.path, .resume = true, .checkpoint_seconds = after_every_slice};
  leave_checkpoint(4, 64);
  pool.backend = Backend::cpu;
  std::vector<std::string> warnings;
  options.warning = [&](const std::string& warning) { warnings.push_back(warning); };
  leave_checkpoint(0, 64);
  EXPECT_THAT(warnings, ElementsAre(HasSubstr("start again")));
  pool.backend = Backend::reference;
  run();
  EXPECT_LT(engine().ticks_done, members / 4);
  expect_whole_result();
}

TEST_F(Resuming, ARunThatLostItsLockWritesAndRemovesNothing) {
  make_workers(1, 8);
  std::string journal;
  engine().before_advance = [&](auto, auto) {
    for (const FoundClaim& claim : find_claims(at("r.csv.checkpoint"), "")) fs::remove(claim.path);
    if (journal.empty()) journal = text(journal_name);
  };
  EXPECT_THAT([&] { run(); }, ThrowsMessage<InputError>(HasSubstr("lost its lock")));
  EXPECT_EQ(text(journal_name), journal);
  EXPECT_THAT(names(), ElementsAre("r.csv.checkpoint"));
}

TEST_F(Resuming, TheLockOfAnEarlierReleaseIsRespected) {
  leave_checkpoint(12);
  const File journal = File::open(at(journal_name), O_RDWR);
  ASSERT_EQ(journal.try_lock(), File::Lock::taken);
  EXPECT_THAT([&] { run(); }, ThrowsMessage<InputError>(HasSubstr("another run")));
}

TEST_F(Resuming, ASecondRunOnOneOutputIsRefused) {
  make_workers(1, 64);
  bool tried = false;
  engine().before_advance = [&](auto, auto) {
    if (std::exchange(tried, true)) return;
    EXPECT_THAT([&] { run(); }, ThrowsMessage<InputError>(HasSubstr("another run")));
  };
  run();
  expect_whole_result();
}

}  // namespace
}  // namespace twinleap::test
