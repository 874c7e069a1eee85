#include "codegen/cache.hpp"

#include <gmock/gmock.h>
#include <gtest/gtest.h>
#include <unistd.h>

#include "support/files.hpp"
#include "support/notices.hpp"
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

  fs::path private_folder() const { return folder_ / ("user-" + std::to_string(geteuid())); }

  Options options_;
  Notices notices_{options_};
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

TEST_F(Cache, KeepsAPrivateFolderInsideOneThatOthersCanWrite) {
  request("a");
  fs::permissions(folder_, fs::perms(0775));
  EXPECT_EQ(request("a"), 2) << "anyone in the group could have written that entry";
  EXPECT_EQ(request("a"), 2);
  EXPECT_EQ(fs::status(private_folder()).permissions(), fs::perms::owner_all);
  EXPECT_THAT(notices_.warnings(), testing::IsEmpty());
}

TEST_F(Cache, SaysOnceWhyItDistrustsAFolder) {
  fs::create_directories(private_folder());
  for (const fs::path& folder : {folder_, private_folder()}) fs::permissions(folder, fs::perms::all);
  EXPECT_EQ(request("a"), 1);
  EXPECT_EQ(request("a"), 2);
  EXPECT_THAT(notices_.warnings(), testing::ElementsAre(testing::HasSubstr("other users can write there")));
}

TEST_F(Cache, FollowsNoLinkInASharedFolder) {
  fs::create_directories(folder_);
  fs::permissions(folder_, fs::perms::all);
  fs::create_directory_symlink(scratch_.path(), private_folder());
  EXPECT_EQ(request("a"), 1);
  EXPECT_EQ(request("a"), 2);
}

TEST_F(Cache, WorksWithNowhereToWrite) {
  ASSERT_TRUE(write_whole_file(scratch_.path() / "new", "a file where the folder would be"));
  EXPECT_EQ(request("a"), 1);
  EXPECT_EQ(request("a"), 2);
  EXPECT_THAT(notices_.warnings(),
              testing::ElementsAre(testing::HasSubstr("every run compiles: Not a directory")));
}

TEST_F(Cache, MakesRoomByForgettingWhatWasUsedLongestAgo) {
  const test::Setting limit("TWINLEAP_CACHE_MB", "1");
  const std::string large(400'000, 'x');
  store_in_cache("used again", large);
  store_in_cache("unused", large);
  ASSERT_TRUE(write_whole_file(folder_ / "notes.kernel", large));
  for (const auto& entry : fs::directory_iterator(folder_))
    fs::last_write_time(entry, entry.last_write_time() - std::chrono::hours(1));
  EXPECT_TRUE(find_cached("used again"));
  store_in_cache("new", large);
  EXPECT_FALSE(find_cached("unused"));
  EXPECT_TRUE(find_cached("used again") && find_cached("new"));
  EXPECT_TRUE(fs::exists(folder_ / "notes.kernel"));
}

TEST_F(Cache, RefusesALimitThatIsNoSize) {
  for (const char* text : {"2GB", "0", "nan"}) {
    const test::Setting limit("TWINLEAP_CACHE_MB", text);
    EXPECT_THAT([&] { request("a"); }, testing::ThrowsMessage<InputError>(testing::HasSubstr("megabytes")));
  }
}

}  // namespace
}  // namespace twinleap
