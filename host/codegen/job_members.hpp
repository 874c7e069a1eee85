#pragma once

#include <limits>

#include "codegen/declarations.hpp"
#include "codegen/kernel_source.hpp"
#include "text/format.hpp"

namespace twinleap {

/// The text of `struct Job`, member by member. kernels/job.hpp says what each means.
class JobMembers {
 public:
  JobMembers(const Model& model, Declarations& declarations)
      : is_float_(number_type(model.precision).has_float_range), declarations_(declarations) {}

  template <class Value>
  void constant(std::string_view type, std::string_view name, const Value& value) {
    text += fmt::format("  static constexpr {} {} = {};\n", type, name, value);
  }
  void real(std::string_view name, double value) {
    const double largest = is_float_ ? std::numeric_limits<float>::max() : std::numeric_limits<double>::max();
    constant("double", name, literal(std::min(value, largest)));
  }
  void alias(std::string_view name, const std::string& type) {
    text += fmt::format("  using {} = {};\n", name, type);
  }
  void alias(std::string_view name, Expr in_setup) { alias(name, declarations_.plain_formula(in_setup)); }
  void list(std::string_view name, const std::vector<std::string>& types) {
    alias(name, fmt::format("List<{}>", fmt::join(types, ", ")));
  }
  void function_of_index(std::string_view type, std::string_view name, const std::string& body) {
    text += fmt::format("  static TWINLEAP_INLINE constexpr {} {}(int i) {{ {} }}\n", type, name, body);
  }
  /// The function gives values[i]. Neighbours that are equal share a test.
  void table(std::string_view type, std::string_view name, const std::vector<std::string>& values) {
    std::string body;
    for (std::size_t i = 0; i < values.size(); ++i) {
      if (i + 1 == values.size() || values[i + 1] != values[i])
        body += fmt::format("if (i <= {}) return {}; ", i, values[i]);
    }
    function_of_index(type, name, body + "return {};");
  }

  std::string text;

 private:
  bool is_float_;
  Declarations& declarations_;
};

/// The members that kernels/events reads, but for the lists of Observers.
void describe_watch(const Model& model, const PointLayout& layout, Declarations& declarations,
                    JobMembers& job);
/// Those that kernels/accuracy.hpp reads.
void describe_accuracy(const Model& model, const PointLayout& layout, std::span<const Expr> integrands,
                       Declarations& declarations, JobMembers& job);
/// Those that start a member with this `status`. Returns their tables, for namespace scope.
std::string describe_start(const Model& model, const PointLayout& layout, Expr status,
                           Declarations& declarations, JobMembers& job);
/// The coefficients that kernels/steppers/tableau.hpp reads. Returns their tables, for namespace scope.
std::string describe_tableau(const Model& model, JobMembers& job);
/// The same for kernels/steppers/rosenbrock.hpp.
std::string describe_rosenbrock_tableau(const Model& model, JobMembers& job);
/// Those that kernels/stiffness.hpp reads, as far as a job's two kernels share them.
void describe_stiffness(const Model& model, const PointLayout& layout, Declarations& declarations,
                        JobMembers& job);
/// Returns `struct Linearisation`, which follows the job, and adds what it costs to the source's figures.
std::string describe_linearisation(const Model& model, const PointLayout& layout,
                                   std::span<const Expr> integrands, Declarations& declarations,
                                   Device device, KernelSource& source);
/// Those that kernels/range.hpp reads. It adds its own test to the `status` of a member at its start.
void describe_range(const Model& model, const PointLayout& layout, Declarations& declarations,
                    JobMembers& job, Expr& status);

}  // namespace twinleap
