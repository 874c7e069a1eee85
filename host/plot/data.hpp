#pragma once

#include <map>

#include "plot/request.hpp"
#include "plot/scale.hpp"

namespace twinleap::plot {

/// Whether a status is `ok`, a stop, a start that was refused, or a breakdown on the way.
enum class Outcome { ok, stop, unstarted, breakdown };

/// An input with no more values than this gets a legend that lists them.
inline constexpr std::size_t most_named_inputs = 8;

inline bool is_failure(Outcome outcome) { return outcome >= Outcome::unstarted; }

/// The table that a picture shows, read as it is needed. A recording also offers its members' columns.
class Data {
 public:
  Data(const StoredResult& result, const Request& request);

  const Request& request() const { return request_; }
  const StoredTable& table() const { return result_.outline().tables[request_.table]; }
  const StoredTable& members() const { return result_.outline().tables.front(); }
  bool is_recording() const { return request_.table != 0; }
  std::size_t rows() const { return status_->values.size(); }

  /// Reads several columns in one pass over the file.
  void load(const std::vector<std::string>& names);
  const Series& operator[](const std::string& name);
  /// The member of each row.
  const Series& member();
  /// The finite values of a column, ascending.
  const std::vector<double>& distinct(const std::string& name);
  /// Offers a computed column.
  void define(const std::string& name, Series series) { loaded_[name] = std::move(series); }

  Role role(const std::string& name) const;
  /// The inputs that differ among the rows, numbers before text.
  std::vector<std::string> varying_inputs();

  std::size_t status(std::size_t row) const { return static_cast<std::size_t>(status_->values[row]); }
  const std::vector<std::string>& status_names() const { return status_->texts; }
  /// For each of status_names.
  const std::vector<Outcome>& outcomes() const { return outcomes_; }
  bool has_stops() const;

  /// The scale `x`, `y` or `color` for those columns, with its range still to be set.
  Scale scale(const char* which, const std::vector<std::string>& names);

 private:
  std::vector<Series> read(std::size_t table, const std::vector<std::string>& names) const;
  Series for_each_point(Series of_members);
  bool looks_logarithmic(const std::string& name);

  const StoredResult& result_;
  const Request& request_;
  std::map<std::string, Series> loaded_;
  std::map<std::string, std::vector<double>> distinct_;
  Series member_;
  const Series* status_ = nullptr;
  std::vector<Outcome> outcomes_;
};

}  // namespace twinleap::plot
