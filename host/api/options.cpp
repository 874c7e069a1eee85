#include <array>

#include "text/format.hpp"
#include "twinleap/twinleap.hpp"

namespace twinleap {
namespace {

constexpr std::array<std::string_view, 4> backend_names{"auto", "cuda", "cpu", "reference"};

}  // namespace

std::string_view version() { return TWINLEAP_VERSION; }

std::string_view backend_name(Backend backend) { return backend_names.at(static_cast<std::size_t>(backend)); }

Backend parse_backend(std::string_view name) {
  for (std::size_t i = 0; i < backend_names.size(); ++i)
    if (backend_names[i] == name) return static_cast<Backend>(i);
  throw InputError(fmt::format("backend: unknown back end '{}'\n    Choose from {}.", name,
                               fmt::join(backend_names, ", ")));
}

}  // namespace twinleap
