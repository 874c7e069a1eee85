#pragma once

#include <map>
#include <optional>
#include <set>
#include <string>
#include <vector>

namespace twinleap {

using NameSet = std::set<std::string, std::less<>>;

/// The names that a job may read, against which a table's headings are matched.
class KnownNames {
 public:
  explicit KnownNames(NameSet names);

  bool contains(std::string_view name) const { return names_.contains(name); }
  /// The one name that the heading is, but for quotes around it and for canonical_spelling.
  std::optional<std::string> match(std::string_view heading) const;
  /// Gives headings the job's spelling, unless two would then be equal.
  void respell(std::vector<std::string>& headings) const;

 private:
  NameSet names_;
  std::multimap<std::u32string, std::string, std::less<>> by_spelling_;
};

}  // namespace twinleap
