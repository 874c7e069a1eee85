#pragma once

#include <stdexcept>

namespace twinleap {

/// A run that could not be completed: a full disk, a failed compiler, a faulty device.
class Error : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// Bad input. The message has the place, the cause and the remedy, and nothing has been written.
class InputError : public Error {
 public:
  using Error::Error;
};

/// The back end that was asked for cannot run on this machine. The message says what is missing.
class BackendUnavailable : public InputError {
 public:
  using InputError::InputError;
};

/// Options::cancelled returned true. A run to a file has kept a checkpoint if the message says so.
class Cancelled : public Error {
 public:
  using Error::Error;
};

}  // namespace twinleap
