#include <gmock/gmock.h>
#include <sys/resource.h>

#include <csignal>

#include "hdf5/stored_job.hpp"
#include "job/read_job.hpp"
#include "output/result_writer.hpp"
#include "output/stored_result.hpp"
#include "support/files.hpp"
#include "twinleap/error.hpp"

namespace twinleap {
namespace {

namespace fs = std::filesystem;
using testing::HasSubstr;
using testing::ThrowsMessage;

constexpr std::size_t points_a_member = 300;  // so that a recording spans chunks

class Hdf5 : public testing::Test {
 protected:
  /// Member m has the value 100 m + c in column c, and its k-th point has k + r/2 in recording r.
  void write_made_up(const fs::path& path, std::size_t piece) const {
    const auto writer = make_hdf5_writer(model, {"none", "none"}, path);
    for (std::uint64_t first = 0; first < model.ensemble.size; first += piece) {
      const std::size_t count = std::min<std::size_t>(piece, model.ensemble.size - first);
      for (std::size_t r = 0; r < model.recordings.size(); ++r) writer->write(r, records(r, first, count));
      writer->write(rows(first, count));
    }
    writer->commit();
  }

  Rows rows(std::uint64_t first, std::size_t count) const {
    Rows made{first};
    for (std::size_t c = 0; c < RowLayout(model).columns; ++c)
      for (std::uint64_t m = first; m < first + count; ++m) made.values.push_back(100.0 * m + c);
    for (std::uint64_t m = first; m < first + count; ++m) made.status.push_back(m % model.statuses.size());
    return made;
  }

  static Records records(std::size_t recording, std::uint64_t first, std::size_t count) {
    Records made;
    for (std::uint64_t m = first; m < first + count; ++m)
      for (std::size_t k = 0; k < points_a_member; ++k) {
        made.member.push_back(m);
        made.values.insert(made.values.end(), 2, k + 0.5 * recording);
      }
    return made;
  }

  std::size_t files() const { return std::distance(fs::directory_iterator(folder.path()), {}); }

  const Model model = read_job({R"({
      "system": {"equations": {"x": "a + b + c + d"}}, "initial": {"x": 0}, "until": 1,
      "table": {"a": [5, 6, 7], "kind": ["one", "two", "one"]},
      "sweep": {"b": {"from": 0, "to": 1, "count": 5}, "c": [3, 1, 2, 9, 8, 4, 6],
                "d": {"from": 0, "to": 1, "random": true}},
      "stop": {"über": "x > 9"}, "section": {"surface": "x - 1"}, "trajectory": {"count": 2}})"});
  const ScratchFolder folder;
  const fs::path result = folder.path() / "result.h5";
};

TEST_F(Hdf5, EveryValueComesBackAtItsMember) {
  write_made_up(result, 11);
  const auto stored = open_hdf5_result(result);
  const auto& columns = stored->outline().tables.at(0).columns;
  std::map<std::string, Series> read;
  for (std::size_t c = 0; c < columns.size(); ++c) read[columns[c].name] = stored->read(0, {c}).front();
  const auto text = [&](const char* name, std::size_t m) {
    return read[name].texts.at(read[name].values.at(m));
  };
  ASSERT_EQ(read["x"].values.size(), 105U);
  for (std::size_t m = 0; m < 105; ++m) {
    for (const auto& input : model.ensemble.inputs) EXPECT_EQ(read[input.name].values.at(m), input.value(m));
    EXPECT_EQ(text("kind", m), m / 35 == 1 ? "two" : "one");
    EXPECT_EQ(text("status", m), model.statuses[m % model.statuses.size()].name);
    EXPECT_EQ(read["t"].values[m], 100.0 * m);
    EXPECT_EQ(read["x"].values[m], 100.0 * m + 1);
  }
  EXPECT_EQ(stored_job(result), model.resolved_job);
}

TEST_F(Hdf5, EveryPointComesBackInOrder) {
  write_made_up(result, 11);
  const auto stored = open_hdf5_result(result);
  for (std::size_t r = 0; r < 2; ++r) {
    EXPECT_EQ(stored->outline().tables.at(r + 1).name, model.recordings[r].name);
    const auto series = stored->read(r + 1, {0, 2});
    ASSERT_EQ(series[0].values.size(), 105 * points_a_member);
    for (std::size_t i = 0; i < series[0].values.size(); ++i) {
      const std::size_t member = i / points_a_member;
      ASSERT_EQ(series[0].values[i], member);
      ASSERT_EQ(series[1].values[i], i % points_a_member + 0.5 * r);
    }
  }
}

TEST_F(Hdf5, TheBytesDoNotDependOnTheBatches) {
  write_made_up(result, 105);
  const auto whole = read_whole_file(result);
  for (const std::size_t piece : {1, 6, 7, 8, 35, 36, 104}) {
    write_made_up(result, piece);
    EXPECT_TRUE(read_whole_file(result) == whole) << piece;
  }
}

TEST_F(Hdf5, AnUnfinishedResultNeverGetsItsName) {
  auto writer = make_hdf5_writer(model, {}, result);
  writer->write(rows(0, 104));
  EXPECT_THAT([&] { writer->commit(); }, ThrowsMessage<Error>(HasSubstr("members are missing")));
  writer.reset();
  EXPECT_EQ(files(), 0U);
}

TEST_F(Hdf5, RunningOutOfRoomAtAnyPointIsAnErrorThatKeepsTheEarlierResult) {
  write_made_up(result, 50);
  const auto earlier = read_whole_file(result);
  const auto descriptors = [] { return std::distance(fs::directory_iterator("/proc/self/fd"), {}); };
  const auto open_before = descriptors();
  rlimit usual{};
  getrlimit(RLIMIT_FSIZE, &usual);
  const auto handler = std::signal(SIGXFSZ, SIG_IGN);
  for (rlim_t room = earlier->size() - 1; room > 0; room = room * 3 / 4) {
    const rlimit tight{room, usual.rlim_max};
    std::string message;
    setrlimit(RLIMIT_FSIZE, &tight);
    try {
      write_made_up(result, 50);
    } catch (const Error& error) {
      message = error.what();
    }
    setrlimit(RLIMIT_FSIZE, &usual);
    EXPECT_THAT(message, HasSubstr("result.h5: cannot write the result: File too large")) << room;
    EXPECT_EQ(files(), 1U);
  }
  std::signal(SIGXFSZ, handler);
  EXPECT_EQ(descriptors(), open_before);
  EXPECT_TRUE(read_whole_file(result) == earlier);
  write_made_up(result, 50);
  EXPECT_TRUE(read_whole_file(result) == earlier);
}

TEST_F(Hdf5, ADamagedFileIsRefused) {
  write_made_up(result, 50);
  const auto size = fs::file_size(result);
  for (const std::uintmax_t kept : {size - 1, size / 2, std::uintmax_t{8}, std::uintmax_t{0}}) {
    fs::resize_file(result, kept);
    EXPECT_THAT([&] { stored_job(result); }, ThrowsMessage<InputError>(HasSubstr("result.h5: "))) << kept;
  }
}

}  // namespace
}  // namespace twinleap
