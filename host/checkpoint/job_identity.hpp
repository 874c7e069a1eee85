#pragma once

#include <optional>
#include <string>

namespace twinleap {

/// The place of the first difference between two resolved jobs, such as "parameters.a". There is none when
/// they differ only in what changes no number: a title, a description, a picture.
std::optional<std::string> job_difference(const std::string& job, const std::string& other);

}  // namespace twinleap
