#include "codegen/cache.hpp"

#include <gtest/gtest.h>

#include "support/files.hpp"
#include "support/setting.hpp"

namespace twinleap {
namespace {

namespace fs = std::filesystem;

class Cache : public testing::Test {
 protected:
  /// How many times `key` has been built, after one more request for it.
  int request(const std::string& key) {
    std::string contents = "bytes of " + key;
    const auto build = [&] {
      ++builds_;
      return contents;
    };
    EXPECT_EQ(cached(key, build), contents);
    return builds_;
  }

  ScratchFolder scratch_;
  fs::path folder_ = scratch_.path() / "new" / "cache";
  test::Setting setting_{"TWINLEAP_CACHE", folder_.string()};
  int builds_ = 0;
};

TEST_F(Cache, BuildsEachKeyOnceInAPrivateFolder) {
  EXPECT_EQ(request("a"), 1);
  EXPECT_EQ(request("a"), 1);
  EXPECT_EQ(request("b"), 2);
  EXPECT_EQ(fs::status(folder_).permissions(), fs::perms::owner_all);
  EXPECT_EQ(std::distance(fs::directory_iterator(folder_), {}), 2);
}

TEST_F(Cache, RebuildsADamagedEntry) {
  request("a");
  const fs::path entry = fs::directory_iterator(folder_)->path();
  const std::string whole = read_whole_file(entry).value_or("");
  std::string flipped = whole;
  flipped[whole.rfind("bytes")] = 'B';
  for (const std::string& damaged : {flipped, whole.substr(0, whole.size() - 1), std::string()}) {
    ASSERT_TRUE(write_whole_file(entry, damaged));
    const int before = builds_;
    EXPECT_EQ(request("a"), before + 1);
    EXPECT_EQ(request("a"), before + 1);
  }
}

TEST_F(Cache, DistrustsAFolderThatOthersCanWrite) {
  request("a");
  fs::permissions(folder_, fs::perms::all);
  EXPECT_EQ(request("a"), 2);
}

TEST_F(Cache, WorksWithNowhereToWrite) {
  ASSERT_TRUE(write_whole_file(scratch_.path() / "new", "a file where the folder would be"));
  EXPECT_EQ(request("a"), 1);
  EXPECT_EQ(request("a"), 2);
}

}  // namespace
}  // namespace twinleap
