#include <fcntl.h>

#include "checkpoint/journal_index.hpp"
#include "checkpoint/payload_reader.hpp"
#include "fixtures.hpp"
#include "text/durations.hpp"

namespace twinleap::test {
namespace {

class JournalFile : public InFolder {
 protected:
  void SetUp() override {
    Journal journal(File::open(at("j"), O_RDWR | O_CREAT));
    for (const std::string& payload : payloads) {
      journal.append({{.kind = FrameKind::origin}, text_bytes(payload)});
      ends.push_back(journal.length());
    }
    whole = text("j");
  }

  /// The payloads that survive in these bytes.
  std::vector<std::string> read(const std::string& bytes) const {
    Journal journal(File::in_memory(bytes));
    std::vector<std::string> found;
    while (const auto place = journal.next())
      found.push_back(bytes_text(read_payload(journal.file(), *place)));
    return found;
  }

  std::vector<std::string> ending_by(std::size_t offset) const {
    return {payloads.begin(),
            payloads.begin() + (std::upper_bound(ends.begin(), ends.end(), offset) - ends.begin())};
  }

  const std::vector<std::string> payloads{"first", "", "the third"};
  std::vector<std::size_t> ends;
  std::string whole;
};

TEST_F(JournalFile, CutAnywhereKeepsExactlyTheWholeFrames) {
  for (std::size_t size = 0; size <= whole.size(); ++size)
    EXPECT_EQ(read(whole.substr(0, size)), ending_by(size));
}

TEST_F(JournalFile, AFlippedBitAnywhereEndsItThere) {
  for (std::size_t place = 0; place < whole.size(); ++place) {
    std::string damaged = whole;
    damaged[place] = static_cast<char>(damaged[place] ^ (1 << place % 8));
    EXPECT_EQ(read(damaged), ending_by(place)) << place;
  }
}

TEST(Checksum, IsTheStandardCrc32) { EXPECT_EQ(checksum(text_bytes("123456789")), 0xCBF43926U); }

TEST(Shards, CoverTheMembersEvenly) {
  for (const std::uint64_t members : {1ULL, 7ULL, 64ULL, 1000000000000ULL})
    for (const std::uint64_t count : {1, 3, 8, 1000}) {
      std::uint64_t next = 0;
      for (std::uint64_t index = 1; index <= count; ++index) {
        const MemberRange range = members_of({index, count}, members);
        ASSERT_EQ(range.first, next);
        ASSERT_LE(range.count - members / count, 1U);
        next = range.end();
      }
      EXPECT_EQ(next, members);
    }
}

TEST(Durations, ReadNaturally) {
  EXPECT_EQ(duration_text(0.0123), "0.012 s");
  EXPECT_EQ(duration_text(2.5), "2.50 s");
  EXPECT_EQ(duration_text(59.7), "1 min 0 s");
  EXPECT_EQ(duration_text(7320), "2 h 2 min");
  EXPECT_EQ(duration_text(7 * 86400 + 3600), "7 d 1 h");
}

}  // namespace
}  // namespace twinleap::test
