// The cuda engine on a device, real or simulated, against closed forms.
#include "cuda/device_batch.hpp"
#include "cuda/devices.hpp"
#include "gpu/oscillators.hpp"

namespace twinleap::test {
namespace {

TEST(CudaEngine, RunsMemberCountsAroundAWarp) {
  for (const std::size_t count : {1, 31, 32, 33, 129}) {
    const JobResult result = run_job(oscillators(count), "cuda");
    expect_cosines(result, count);
    EXPECT_EQ(result.count("ok"), count);
    EXPECT_EQ(result["t"], std::vector<double>(count, 1));
  }
}

TEST(CudaEngine, SpansSeveralOfItsOwnBatches) {
  const Model small = model_of(oscillators(2));
  const std::size_t count = 2 * make_cuda_engine(small, 0)->batch_size() + 33;
  const JobResult result = run_job(oscillators(count, 0.1), "cuda");
  expect_cosines(result, count);
  EXPECT_EQ(result.count("ok"), count);
}

TEST(CudaEngine, CompactsMembersThatStopAtScatteredTimes) {
  const JobResult result = run_job(oscillators(3000, 2.5, -0.95), "cuda");
  expect_cosines(result, 3000);
  for (std::size_t i = 0; i < result.size(); ++i) {
    const double falls = std::acos(-0.95) / result["w"][i];
    ASSERT_EQ(result.status[i], falls < 2.5 ? "fell" : "ok");
    ASSERT_NEAR(result["t"][i], std::min(falls, 2.5), 1e-9);
  }
}

TEST(CudaEngine, AllMembersMayStopAtOnce) {
  for (const double limit : {2.0, 0.9999}) {  // at the start, and within the first step
    const JobResult result = run_job(oscillators(70, 1, limit), "cuda");
    EXPECT_EQ(result.count("fell"), 70);
    for (std::size_t i = 0; i < result.size(); ++i)
      EXPECT_NEAR(result["t"][i], std::acos(std::min(limit, 1.0)) / result["w"][i], 1e-10);
  }
}

TEST(CudaEngine, BitsDoNotDependOnTheBatch) {
  const std::string job = oscillators(100, 2.5, -0.95);
  const JobResult whole = run_job(job, "cuda");
  for (const std::size_t batch : {7, 33}) EXPECT_EQ(run_job(job, "cuda", 1, batch).columns, whole.columns);
}

TEST(CudaEngine, AnEmptySliceTakesOneStepAndReportsIt) {
  const Model model = model_of(oscillators(40));
  const auto engine = make_cuda_engine(model, 0);
  ASSERT_EQ(engine->start(0, 40), 40);
  for (int step = 1; step <= 20; ++step) {
    const Advance advance = engine->advance(std::chrono::seconds(0));
    EXPECT_EQ(advance.live, step < 20 ? 40 : 0);
    EXPECT_NEAR(advance.done, 40 * step / 20.0, 1e-4);
  }
}

TEST(CudaEngine, ASavedBatchGoesOnToTheSameBits) {
  const Model model = model_of(oscillators(100, 2.5, -0.95));
  const auto first = make_cuda_engine(model, 0), second = make_cuda_engine(model, 0);
  first->start(10, 90);
  while (first->advance(std::chrono::seconds(0)).live > 60) continue;
  std::vector<std::byte> saved = first->save(0, 90);
  second->restore({10, 90}, saved);
  run_batch_to_its_end(*first);
  run_batch_to_its_end(*second);
  const Rows unbroken = first->finish().get(), resumed = second->finish().get();
  EXPECT_EQ(resumed.first_member, 10);
  EXPECT_EQ(resumed.status, unbroken.status);
  EXPECT_EQ(resumed.values, unbroken.values);

  saved.pop_back();
  EXPECT_THROW(second->restore({10, 90}, saved), Error);
}

TEST(CudaEngine, RowsMayBeCollectedLateAndOnAnotherThread) {
  const Model model = model_of(oscillators(100, 2.5, -0.95));
  const auto engine = make_cuda_engine(model, 0);
  std::vector<std::future<Rows>> pending;
  std::uint64_t first = 0;
  for (const std::size_t count : {20, 20, 45, 15}) {  // the third outgrows the buffers
    first += engine->start(first, count);
    run_batch_to_its_end(*engine);
    pending.push_back(engine->finish());
  }
  ResultBuilder builder(model);
  std::async(std::launch::async, [&] {
    for (std::future<Rows>& rows : pending) builder.add(rows.get());
  }).get();
  const JobResult expected = run_model(model, "cuda");
  EXPECT_EQ(builder.result().columns, expected.columns);
  EXPECT_EQ(builder.result().status, expected.status);
}

TEST(CudaEngine, AFullRecordBufferLosesNothing) {
  constexpr std::size_t members = 1024, points = 121;
  const Model model =
      model_of(oscillators(members, 1, -2, fmt::format(R"(, "trajectory": {{"count": {}}})", points)));
  const gpu::JobKernels job(model, generate_kernel(model, Device::cuda), gpu::open_device(0));
  gpu::DeviceBatch batch(job, members);
  std::vector<std::size_t> seen(members);
  bool filled = false;
  for (batch.start(0, members); batch.live() > 0;) {
    const gpu::DeviceBatch::Recorded recorded = batch.advance(100000);
    filled = filled || recorded.full;
    const Records records =
        unpack_records(model, batch.members(), recorded.values, job.source.record_width).at(0);
    for (std::size_t i = 0; i < records.member.size(); ++i) {
      const std::uint64_t member = records.member[i];
      const double t = static_cast<double>(seen[member]++) / (points - 1);
      ASSERT_NEAR(records.values[3 * i], t, 1e-14);
      ASSERT_NEAR(records.values[3 * i + 1], std::cos(model.ensemble.inputs.back().value(member) * t), 1e-10);
    }
  }
  EXPECT_TRUE(filled);
  EXPECT_EQ(seen, std::vector<std::size_t>(members, points));
}

TEST(CudaEngine, RunsAMethodWhoseStagesOutgrowConstantMemory) {
  const Model model = model_of(R"({
    "system": {"equations": {"x": "v", "v": "-w^2*x"}}, "initial": {"x": 1, "v": 0}, "sweep": {"w": [1, 2]},
    "until": 0.5, "step": 0.5, "method": {"scheme": "extrapolation", "order": 24, "copies": 5}})");
  expect_cosines(run_model(model, "cuda"), 2);
}

TEST(SimulatedDevices, OneThreadMayDriveTwo) {
  const Model model = model_of(oscillators(80));
  const std::array engines{make_cuda_engine(model, 0), make_cuda_engine(model, 1)};
  EXPECT_EQ(engines[1]->description(), "cuda (Simulated GPU, device 1)");
  EXPECT_FALSE(engines[0]->has_real_timing());
  for (std::size_t i = 0; i < 2; ++i) engines[i]->start(40 * i, 40);
  for (const auto& engine : engines) run_batch_to_its_end(*engine);
  ResultBuilder builder(model);
  for (const auto& engine : engines) builder.add(engine->finish().get());
  expect_cosines(builder.result(), 80);
  EXPECT_THROW(make_cuda_engine(model, 2), BackendUnavailable);
}

}  // namespace
}  // namespace twinleap::test
