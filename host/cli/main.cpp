#include <csignal>
#include <new>

#include "cli/arguments.hpp"
#include "cli/signals.hpp"
#include "cli/terminal.hpp"

// NOLINTNEXTLINE(bugprone-exception-escape): print throws only for standard output.
int main(int argc, char** argv) {
  using namespace twinleap;
  const auto report = [](const char* message, int status) {
    cli::print(std::string(message) + '\n', stderr);
    return status;
  };
  cli::handle_signals();
  try {
    const cli::Arguments arguments = cli::parse_arguments(argc, argv);
    return arguments.command != nullptr ? arguments.command(arguments) : cli::success;
  } catch (const InputError& error) {
    return report(error.what(), cli::bad_input);
  } catch (const Cancelled& error) {
    // With no signal here, it was another MPI rank that got one.
    return report(error.what(),
                  cli::signal_base + (cli::noted_signal() != 0 ? cli::noted_signal() : SIGTERM));
  } catch (const std::bad_alloc&) {
    return report("out of memory\n    Try a smaller --batch-size.", cli::failure);
  } catch (const std::exception& error) {
    return report(error.what(), cli::failure);
  }
}
