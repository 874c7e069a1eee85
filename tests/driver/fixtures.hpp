#pragma once

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <algorithm>

#include "job/read_job.hpp"
#include "support/files.hpp"
#include "twinleap/twinleap.hpp"

namespace twinleap::test {

namespace fs = std::filesystem;
using testing::AllOf;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;
using testing::Not;
using testing::ThrowsMessage;

/// A test with an empty folder of its own.
class InFolder : public testing::Test {
 protected:
  fs::path at(const std::string& name) const { return folder_.path() / name; }
  std::string text(const std::string& name) const { return read_whole_file(at(name)).value_or("<missing>"); }
  void put(const std::string& name, std::string_view bytes) const {
    ASSERT_TRUE(write_whole_file(at(name), bytes));
  }

  std::vector<std::string> names(const std::string& subfolder = ".") const {
    std::vector<std::string> found;
    for (const auto& entry : fs::directory_iterator(at(subfolder))) found.push_back(entry.path().filename());
    std::sort(found.begin(), found.end());
    return found;
  }

 private:
  ScratchFolder folder_;
};

}  // namespace twinleap::test
