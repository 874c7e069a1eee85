#include "output/pending_file.hpp"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include "fixtures.hpp"

namespace twinleap::test {
namespace {

class Pending : public InFolder {
 protected:
  void replace(const std::string& name, std::string_view bytes) const {
    PendingFile file(at(name));
    file.open().write(std::as_bytes(std::span(bytes)));
    file.commit();
  }
};

TEST_F(Pending, LeavesAnEarlierFileAloneUntilCommitted) {
  put("r", "old");
  {
    const PendingFile file(at("r"));
    write_whole_file(file.path(), "new");
  }
  EXPECT_EQ(text("r"), "old");
  EXPECT_THAT(names(), ElementsAre("r"));
  replace("r", "new");
  EXPECT_EQ(text("r"), "new");
  EXPECT_THAT(names(), ElementsAre("r"));
}

TEST_F(Pending, KeepsPermissions) {
  put("r", "old");
  fs::permissions(at("r"), fs::perms(0640));
  replace("r", "new");
  EXPECT_EQ(fs::status(at("r")).permissions(), fs::perms(0640));
}

TEST_F(Pending, WritesThroughLinksEvenDanglingOnes) {
  fs::create_directory(at("far"));
  fs::create_symlink("far/r", at("inner"));
  fs::create_symlink("inner", at("link"));
  for (const char* bytes : {"first", "second"}) {
    replace("link", bytes);
    EXPECT_TRUE(fs::is_symlink(at("link")) && fs::is_symlink(at("inner")));
    EXPECT_EQ(text("far/r"), bytes);
  }
}

TEST_F(Pending, WritesAPipeInPlace) {
  ASSERT_EQ(::mkfifo(at("pipe").c_str(), 0600), 0);
  const int reader = ::open(at("pipe").c_str(), O_RDONLY | O_NONBLOCK);
  replace("pipe", "rows");
  char got[8] = {};
  EXPECT_EQ(::read(reader, got, sizeof got), 4);
  ::close(reader);
  EXPECT_TRUE(fs::is_fifo(at("pipe")));
  EXPECT_TRUE(is_stream("/dev/null") && is_stream("/dev/stdout"));
}

TEST_F(Pending, TakesTheLongestName) {
  const std::string name(255, 'n');
  replace(name, "x");
  EXPECT_THAT(names(), ElementsAre(name));
}

TEST_F(Pending, RefusesWhatCannotBeWritten) {
  put("file", "");
  fs::create_symlink("loop", at("loop"));
  for (const std::string& name :
       std::vector<std::string>{"", "no/r", "no/", "file/r", "loop", std::string(256, 'n')})
    EXPECT_THAT([&] { const PendingFile file(at(name)); },
                ThrowsMessage<InputError>(HasSubstr("cannot be written")))
        << name;
  EXPECT_THAT(names(), ElementsAre("file", "loop"));
}

TEST_F(Pending, RemovesWhatADeadRunLeftButNotALiveOne) {
  PendingFile live(at("r"));
  write_whole_file(live.path(), "live");
  put(".r.twinleap-0123.lock", "");
  put(".r.twinleap-0123.partial", "dead");
  put(".r.notes", "the user's");
  replace("r", "second");
  EXPECT_FALSE(fs::exists(at(".r.twinleap-0123.lock")) || fs::exists(at(".r.twinleap-0123.partial")));
  EXPECT_EQ(text(".r.notes"), "the user's");
  live.commit();
  EXPECT_EQ(text("r"), "live");
}

}  // namespace
}  // namespace twinleap::test
