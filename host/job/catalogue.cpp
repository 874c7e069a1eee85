// What `twinleap list` and `twinleap new` show.

#include "job/builtins.hpp"
#include "job/method_rules.hpp"
#include "job/read_job.hpp"
#include "text/format.hpp"
#include "text/message.hpp"

namespace twinleap {
namespace {

std::vector<CatalogueEntry> describe_builtins(std::string_view folder) {
  std::vector<CatalogueEntry> entries;
  for (const std::string& name : builtin_names(folder)) {
    entries.push_back({name, *builtin_json(folder, name)["description"].text()});
  }
  return entries;
}

std::string describe_scheme(const Scheme& scheme) {
  const std::size_t count = scheme.weights.size();
  switch (scheme.family) {
    case Family::composition:
      return fmt::format("order {}, {} leapfrog{}", scheme.order, count, count > 1 ? "s" : "");
    case Family::splitting: return fmt::format("order {}, a splitting of {} stages", scheme.order, count / 2);
    case Family::implicit_midpoint: return "order 2, implicit, on one copy";
    case Family::runge_kutta: return fmt::format("order {}, a Runge-Kutta pair", scheme.order);
    case Family::nystroem: return fmt::format("order {}, a Nystroem pair", scheme.order);
    case Family::rosenbrock: return fmt::format("order {}, for stiff systems", scheme.order);
    default: return fmt::format("any even order, {} by default", scheme.order);
  }
}

template <class Entry>
void append_entries(std::vector<CatalogueEntry>& list, std::span<const Entry> table) {
  for (const Entry& entry : table) list.push_back({std::string(entry.name), std::string(entry.description)});
}

}  // namespace

Catalogue catalogue() {
  Catalogue all{describe_builtins("systems"), describe_builtins("presets")};
  for (const Scheme& scheme : schemes()) {
    all.schemes.push_back(
        {std::string(scheme.name), fmt::format("{} ({})", describe_scheme(scheme), scheme.source)});
  }
  append_entries(all.couplings, couplings());
  append_entries(all.measures, measure_types());
  return all;
}

std::string starter_job(const std::string& system) {
  if (const auto text = builtin_text("starters", system)) return std::string(*text);
  refuse("twinleap new", fmt::format("unknown system {}", in_quotes(system)),
         suggest_among(system, builtin_names("starters")));
}

}  // namespace twinleap
