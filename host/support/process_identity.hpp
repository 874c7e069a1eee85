#pragma once

#include <string>
#include <string_view>

namespace twinleap {

/// Text that names this process among those of all machines and times. It can be part of a file's name.
std::string process_identity();

/// `elsewhere` is another machine, boot or container, into which there is no looking.
enum class ProcessState { alive, dead, elsewhere, unnamed };

/// Of the process whose identity begins the text.
ProcessState state_of_process(std::string_view identity);

}  // namespace twinleap
