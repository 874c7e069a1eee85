#pragma once

namespace twinleap::cli {

/// From now on SIGINT, SIGTERM and SIGHUP end the process at once, with 128 + the signal's number, and a
/// closed pipe or a limit on file size is an ordinary failed write.
void handle_signals();

/// For Options::cancelled. The library first asks just before it creates files, so from the first call a
/// signal is only noted, and the run winds itself up. Pressing Ctrl-C again a second later still ends it.
bool signal_noted();
/// Signals end the process at once again.
void stop_noting_signals();

/// The signal that was noted, or 0.
int noted_signal();

}  // namespace twinleap::cli
