#include "plot/meaning.hpp"

#include <algorithm>
#include <cctype>

#include "job/job_table.hpp"

namespace twinleap::plot {
namespace {

bool has_variable(const Data& data, const std::string& name) {
  const StoredColumn* column = find_column(data.members(), name);
  return column && column->role == Role::variable;
}

/// q for the key q[i,a].
std::string array_of(const std::string& key) { return key.substr(0, key.find('[')); }

/// The variable that an input is the start of, such as x for x0; or else the name itself.
std::string started_variable(const Data& data, const std::string& name) {
  if (data.role(name) != Role::input) return name;
  const Json initial = data.request().job["initial"];
  for (const auto& [variable, start] : initial.entries())
    if (start.text() && *start.text() == name) return variable;
  for (const std::string_view ending : {"0", "_0", "_start", "_init"})
    if (std::string stem = name.substr(0, name.size() - ending.size());
        name.ends_with(ending) && has_variable(data, stem))
      return stem;
  return name;
}

/// x and y, x_1 and z_1, q1 and q2, or x_2_0 and x_2_1.
bool are_named_as_components(const std::string& a, const std::string& b) {
  if (a.size() != b.size() || a == b) return false;
  const auto is_axis = [](char c) { return std::string_view("xyzXYZ").find(c) != std::string_view::npos; };
  const auto is_digit = [](unsigned char c) { return std::isdigit(c) != 0; };
  const auto is_number = [&](char c) { return is_digit(c) || c == '_'; };
  if (!std::all_of(a.begin() + 1, a.end(), is_number)) return false;
  if (a[0] != b[0]) return is_axis(a[0]) && is_axis(b[0]) && a.substr(1) == b.substr(1);
  return (a[0] == 'q' || a[0] == 'x') && a.starts_with(b.substr(0, b.size() - 1)) && is_digit(b.back());
}

}  // namespace

std::string momentum_of(const Data& data, const std::string& variable) {
  const Json system = data.request().job["system"], coordinates = system["coordinates"],
             momenta = system["momenta"], rate = system["equations"][variable];
  std::vector<std::string> names;
  for (std::size_t i = 0; i < std::min(coordinates.items().size(), momenta.items().size()); ++i)
    if (const std::string* q = coordinates.items()[i].text(), *p = momenta.items()[i].text();
        q && p && *q == variable)
      names.push_back(*p);
  if (rate.text()) names.push_back(*rate.text());
  for (const char* prefix : {"p", "p_", "v", "v_"}) names.push_back(prefix + variable);
  if (variable.starts_with('q') || variable.starts_with('x'))
    for (const char* letter : {"p", "v"}) names.push_back(letter + variable.substr(1));
  const auto found =
      std::find_if(names.begin(), names.end(), [&](const auto& name) { return has_variable(data, name); });
  return found == names.end() ? "" : *found;
}

bool is_coordinate_time(const Data& data, const std::string& variable) {
  const auto variables = names_with_role(data.members(), Role::variable);
  const Json& job = data.request().job;
  const bool is_metric = job.is_null() ? names_with_role(data.members(), Role::time).front() == "tau" &&
                                             !contains({"r", "x"}, variables.front())
                                       : job["system"].has("metric");
  return variable == "t" || (is_metric && variable == variables.front());
}

bool changes_equations(const Data& data, const std::string& input) {
  const Json& job = data.request().job;
  if (job.is_null()) {
    // A sweep of a system with momenta is far more often one of its starts.
    const auto variables = names_with_role(data.members(), Role::variable);
    return started_variable(data, input) == input &&
           std::none_of(variables.begin(), variables.end(),
                        [&](const auto& name) { return momentum_of(data, name).starts_with('p'); });
  }
  const Json system = job["system"];
  NameSet read;
  const auto take = [&](const Json& part) {
    const std::size_t before = read.size();
    read.merge(words_read_by(part));
    return read.size() > before;
  };
  for (const char* key : {"equations", "hamiltonian", "metric"}) take(system[key]);
  take(job["events"]);
  for (bool grew = true; grew;) {
    grew = false;
    for (const Json& names : {system["parameters"], system["define"], job["parameters"], job["define"]})
      for (const auto& [key, formula] : names.entries())
        grew = (read.contains(array_of(key)) && take(formula)) || grew;
  }
  // The input m_1 is an element of m.
  const std::size_t stem = input.find_last_not_of("_0123456789") + 1;
  return read.contains(input) || (system.has("indices") && read.contains(input.substr(0, stem)));
}

Lengths are_lengths(const Data& data, const std::string& x, const std::string& y) {
  const bool is_image = (x == "alpha" && y == "beta") || (x == "beta" && y == "alpha");
  if (is_image && has_variable(data, "t")) return Lengths::yes;  // Bardeen's names, in a spacetime
  const std::string a = started_variable(data, x), b = started_variable(data, y);
  if (!are_named_as_components(a, b) || momentum_of(data, a) == b || momentum_of(data, b) == a)
    return Lengths::no;
  return momentum_of(data, a).empty() || momentum_of(data, b).empty() ? Lengths::perhaps : Lengths::yes;
}

}  // namespace twinleap::plot
