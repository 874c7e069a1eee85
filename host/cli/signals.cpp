#include "cli/signals.hpp"

#include <unistd.h>

#include <atomic>
#include <csignal>
#include <ctime>

#include "cli/arguments.hpp"

namespace twinleap::cli {
namespace {

std::atomic<bool> noting = false;
std::atomic<int> first_signal = 0;
std::atomic<long long> first_signal_ms = 0;

void on_signal(int signal) {
  if (!noting) ::_exit(signal_base + signal);
  timespec now{};
  ::clock_gettime(CLOCK_MONOTONIC, &now);
  const long long ms = now.tv_sec * 1000LL + now.tv_nsec / 1000000;
  // Launchers often send one signal twice, to the process and to its group, and perhaps to two threads.
  if (long long none = 0; first_signal_ms.compare_exchange_strong(none, ms))
    first_signal = signal;
  else if (signal == SIGINT && ms - first_signal_ms > 1000)
    ::_exit(signal_base + signal);
}

void set_handler(int signal, void (*handler)(int)) {
  struct sigaction action {};
  action.sa_handler = handler;
  action.sa_flags = SA_RESTART;
  ::sigaction(signal, &action, nullptr);
}

}  // namespace

void handle_signals() {
  set_handler(SIGINT, on_signal);
  set_handler(SIGTERM, on_signal);
  const bool under_nohup = std::signal(SIGHUP, SIG_IGN) == SIG_IGN;
  if (!under_nohup) set_handler(SIGHUP, on_signal);
  // Unlike SIG_IGN, a handler is not passed on to the compiler or gnuplot.
  for (const int signal : {SIGPIPE, SIGXFSZ}) set_handler(signal, [](int) {});
}

bool signal_noted() {
  noting = true;
  return first_signal != 0;
}

void stop_noting_signals() { noting = false; }

int noted_signal() { return first_signal; }

}  // namespace twinleap::cli
