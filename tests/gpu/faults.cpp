// Too little memory, failing launches and missing pieces, all injected by the simulator.
#include <gmock/gmock.h>
#include <sys/wait.h>

#include <filesystem>
#include <fstream>

#include "cuda/devices.hpp"
#include "cuda/runtime.hpp"
#include "cuda/stack_budget.hpp"
#include "gpu/oscillators.hpp"
#include "support/files.hpp"
#include "support/setting.hpp"

namespace twinleap::test {
namespace {

namespace fs = std::filesystem;
using testing::HasSubstr;

TEST(SimulatedMemory, BatchesFitWhatIsFree) {
  const Setting memory("TWINLEAP_SIMULATED_MEMORY", "100000");
  const Model model = model_of(oscillators(1000));
  const auto engine = make_cuda_engine(model, 0);
  const std::size_t planned = engine->batch_size();
  EXPECT_LT(planned, 1000);
  expect_cosines(run_engine(model, *engine), 1000);
  EXPECT_EQ(engine->batch_size(), planned);
}

TEST(SimulatedMemory, RunningOutHalvesTheBatch) {
  const Model model = model_of(oscillators(1024));
  const JobResult expected = run_model(model, "cuda");
  const Setting limit("TWINLEAP_SIMULATED_ALLOCATION_LIMIT", "60000");
  const auto engine = make_cuda_engine(model, 0);
  EXPECT_THAT(engine->start(0, 1024), testing::AnyOf(64, 128, 256));
  EXPECT_EQ(run_engine(model, *engine).columns, expected.columns);
}

TEST(SimulatedMemory, NoRoomForOneMemberIsAnError) {
  const Model model = model_of(oscillators(100));
  const auto engine = make_cuda_engine(model, 0);
  const Setting limit("TWINLEAP_SIMULATED_ALLOCATION_LIMIT", "1");
  EXPECT_THAT([&] { engine->start(0, 100); }, testing::ThrowsMessage<Error>(HasSubstr("out of memory")));
}

/// So many variables that the state cannot stay in registers.
std::string long_chain() {
  constexpr int size = 130;
  std::vector<std::string> rates, starts;
  for (int i = 0; i < size; ++i) {
    rates.push_back(fmt::format(R"("x{}": "x{}")", i, (i + 1) % size));
    starts.push_back(fmt::format(R"("x{0}": {0})", i));
  }
  return fmt::format(R"({{"system": {{"equations": {{{}}}}}, "initial": {{{}}}, "until": 0.1, "step": 0.1,
      "method": {{"scheme": "leapfrog"}}}})",
                     fmt::join(rates, ", "), fmt::join(starts, ", "));
}

TEST(SimulatedMemory, StacksAreCountedFirstAndGivenBack) {
  const Model model = model_of(long_chain());
  const std::size_t free = gpu::free_memory();
  std::size_t stacks = 0;
  {
    const auto engine = make_cuda_engine(model, 0);
    stacks = free - gpu::free_memory();
    ASSERT_GT(stacks, 100000);
  }
  EXPECT_EQ(gpu::free_memory(), free);

  const Setting memory("TWINLEAP_SIMULATED_MEMORY", std::to_string(stacks * 3 / 2));
  const auto engine = make_cuda_engine(model, 0);
  const std::size_t planned = engine->batch_size();
  EXPECT_EQ(run_engine(model, *engine).count("ok"), 1);
  EXPECT_LT(planned * 2 * 130 * sizeof(double), stacks / 4);  // states and rows, in half of what is left
}

TEST(SimulatedMemory, NoThreadMayHaveHalfAMegabyteOfStack) {
  EXPECT_THAT([] { gpu::StackBudget(600000, 0); },
              testing::ThrowsMessage<BackendUnavailable>(HasSubstr("may have 524 KB")));
}

TEST(SimulatedDevices, AWatchdogIsNoticed) {
  EXPECT_FALSE(gpu::has_watchdog(0));
  const Setting watchdog("TWINLEAP_SIMULATED_WATCHDOG", "1");
  EXPECT_TRUE(gpu::has_watchdog(0));
}

/// The command itself, which inherits the simulator from this process.
class SimulatedCommand : public testing::Test {
 protected:
  SimulatedCommand() {
    fs::create_directory(libraries());
    use_job(oscillators(40));
  }

  void use_job(const std::string& text) const { std::ofstream(folder_ / "job.json") << text; }

  /// Searched before all others.
  fs::path libraries() const { return folder_ / "libraries"; }
  bool wrote_result() const { return fs::remove(folder_ / "out.csv"); }

  int run(const std::string& settings, const std::string& backend) {
    const std::string command = fmt::format(
        R"(cd '{}' && LD_LIBRARY_PATH="libraries:$LD_LIBRARY_PATH" {} '{}' run job.json -o out.csv --backend {} >said 2>&1)",
        folder_.string(), settings, fs::path(TWINLEAP_LIBRARY_FILE).replace_filename("twinleap").string(),
        backend);
    const int status = std::system(command.c_str());
    said = read_whole_file(folder_ / "said").value_or("");
    return WIFEXITED(status) ? WEXITSTATUS(status) : -1;
  }

  /// `cuda` must say what it lacks, and `auto` must do without, in silence only where there is no driver.
  void expect_missing(const std::string& settings, const std::string& message, bool has_driver = true) {
    EXPECT_EQ(run(settings, "cuda"), 2) << said;
    EXPECT_THAT(said, HasSubstr(message));
    EXPECT_FALSE(wrote_result());
    EXPECT_EQ(run(settings, "auto"), 0) << said;
    EXPECT_THAT(said, HasSubstr("cpu"));
    EXPECT_EQ(said.find(message) != std::string::npos, has_driver) << said;
    EXPECT_TRUE(wrote_result());
  }

  void hide_library(const std::string& name) const {
    std::ofstream(libraries() / fmt::format("{}.so.{}", name, CUDART_VERSION / 1000)) << "no library";
  }

  std::string said;

 private:
  ScratchFolder scratch_;
  fs::path folder_ = scratch_.path();
};

TEST_F(SimulatedCommand, AutoTakesTheGpu) {
  EXPECT_EQ(run("", "auto"), 0) << said;
  EXPECT_THAT(said, HasSubstr("Simulated GPU"));
  EXPECT_TRUE(wrote_result());
}

TEST_F(SimulatedCommand, AFaultInAnyKernelEndsTheRunWithNoResult) {
  for (const std::string kernel : {"twinleap_start", "twinleap_advance", "twinleap_finish"}) {
    EXPECT_EQ(run("TWINLEAP_SIMULATED_FAULT=" + kernel, "cuda"), 1) << said;
    EXPECT_THAT(said, HasSubstr("unspecified launch failure"));
    EXPECT_EQ(run("TWINLEAP_SIMULATED_REFUSAL=" + kernel, "cuda"), 1) << said;
    EXPECT_THAT(said, HasSubstr("while launching " + kernel));
    EXPECT_FALSE(wrote_result());
  }
}

TEST_F(SimulatedCommand, ADeviceThatNvrtcKnowsGetsACubin) {
  EXPECT_EQ(run("TWINLEAP_SIMULATED_CAPABILITY=80", "cuda"), 1);
  EXPECT_THAT(said, HasSubstr("loading the kernels for sm_80: only PTX can be simulated"));
}

TEST_F(SimulatedCommand, AutoTakesTheCpuWhenAKernelCannotBeLoadedOrLaunched) {
  for (const auto& [setting, cause] : {std::pair{"CAPABILITY=80", "while loading the kernels"},
                                       {"REFUSAL=twinleap_start", "while launching twinleap_start"},
                                       {"REFUSAL=twinleap_advance", "while launching twinleap_advance"},
                                       {"REFUSAL=twinleap_finish", "while launching twinleap_finish"}}) {
    EXPECT_EQ(run(std::string("TWINLEAP_SIMULATED_") + setting, "auto"), 0) << said;
    EXPECT_THAT(said, HasSubstr(std::string("the GPU is not used: cuda failed ") + cause));
    EXPECT_THAT(said, testing::ContainsRegex("back end +cpu"));
    EXPECT_TRUE(wrote_result());
  }
}

TEST_F(SimulatedCommand, NamesStacksThatDoNotFit) {
  use_job(long_chain());
  EXPECT_EQ(run("TWINLEAP_SIMULATED_MEMORY=100000", "cuda"), 2) << said;
  EXPECT_THAT(said, testing::ContainsRegex("needs [0-9]+ KB of stack, which for its 2048 threads takes"));
  EXPECT_FALSE(wrote_result());
}

TEST_F(SimulatedCommand, ABusyGpuLeavesTheOthersAtWork) {
  for (const int busy : {0, 1})
    for (const std::string backend : {"auto", "cuda"}) {
      const std::string setting = fmt::format("TWINLEAP_SIMULATED_BUSY={}", busy);
      EXPECT_EQ(run(setting, backend), 0) << said;
      EXPECT_THAT(said, HasSubstr(fmt::format("GPU {} is not used", busy)));
      EXPECT_THAT(said, HasSubstr(fmt::format("cuda (Simulated GPU, device {})", 1 - busy)));
      EXPECT_TRUE(wrote_result());
      EXPECT_EQ(run(setting, backend + " --device 0,1"), 2) << said;
      EXPECT_FALSE(wrote_result());
    }
  expect_missing("TWINLEAP_SIMULATED_DEVICES=1 TWINLEAP_SIMULATED_BUSY=0", "the device is busy");
}

TEST_F(SimulatedCommand, NamesAMissingDriverOrDevice) {
  expect_missing("TWINLEAP_SIMULATED_DRIVER=0", "the NVIDIA driver is missing", false);
  expect_missing("TWINLEAP_SIMULATED_DRIVER=11040", "the NVIDIA driver is too old: it supports CUDA 11.4");
  expect_missing("TWINLEAP_SIMULATED_DEVICES=0", "a device is missing");
  expect_missing("TWINLEAP_SIMULATED_CAPABILITY=61", "has compute capability 6.1");
}

TEST_F(SimulatedCommand, NamesAMissingLibrary) {
  hide_library("libnvrtc");
  expect_missing("", "NVRTC is missing");
  hide_library("libcudart");
  expect_missing("", "the CUDA runtime is missing");
  const fs::path library = TWINLEAP_LIBRARY_FILE;
  fs::copy_file(library, libraries() / library.filename());
  expect_missing("", "the CUDA module is missing");
}

}  // namespace
}  // namespace twinleap::test
