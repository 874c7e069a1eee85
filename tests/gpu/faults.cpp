// Too little memory, failing launches and missing pieces, all injected by the simulator.
#include <gmock/gmock.h>
#include <sys/wait.h>

#include <filesystem>
#include <fstream>

#include "cuda/devices.hpp"
#include "cuda/runtime.hpp"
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
  const Setting limit("TWINLEAP_SIMULATED_ALLOCATION_LIMIT", "30000");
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
    std::ofstream(folder_ / "job.json") << oscillators(40);
  }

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

  /// `cuda` must say what it lacks, and `auto` must do without, in silence unless a GPU stands idle.
  void expect_missing(const std::string& settings, const std::string& message, bool has_idle_gpu = false) {
    EXPECT_EQ(run(settings, "cuda"), 2) << said;
    EXPECT_THAT(said, HasSubstr(message));
    EXPECT_FALSE(wrote_result());
    EXPECT_EQ(run(settings, "auto"), 0) << said;
    EXPECT_THAT(said, HasSubstr("cpu"));
    EXPECT_EQ(said.find(message) != std::string::npos, has_idle_gpu) << said;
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

TEST_F(SimulatedCommand, NamesAMissingDriverOrDevice) {
  expect_missing("TWINLEAP_SIMULATED_DRIVER=0", "the NVIDIA driver is missing");
  expect_missing("TWINLEAP_SIMULATED_DRIVER=11040", "the NVIDIA driver is too old: it supports CUDA 11.4",
                 true);
  expect_missing("TWINLEAP_SIMULATED_DEVICES=0", "a device is missing");
  expect_missing("TWINLEAP_SIMULATED_CAPABILITY=61", "has compute capability 6.1", true);
}

TEST_F(SimulatedCommand, NamesAMissingLibrary) {
  hide_library("libnvrtc");
  expect_missing("", "NVRTC is missing", true);
  hide_library("libcudart");
  expect_missing("", "the CUDA runtime is missing");
  const fs::path library = TWINLEAP_LIBRARY_FILE;
  fs::copy_file(library, libraries() / library.filename());
  expect_missing("", "the CUDA module is missing");
}

}  // namespace
}  // namespace twinleap::test
