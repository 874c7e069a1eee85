// HDF5's C interface, with ownership and exceptions.
#pragma once

#include <hdf5.h>

#include <mutex>
#include <span>
#include <utility>

#include "twinleap/error.hpp"

namespace twinleap::hdf5 {

inline constexpr const char* format_name = "twinleap result";
inline constexpr int format_version = 1;

/// A call that failed. The message is only the cause; whoever knows the file adds its name.
class Failure : public Error {
 public:
  using Error::Error;
};

[[noreturn]] void throw_failure();

template <class Status>
Status checked(Status status) {
  if (status < 0) throw_failure();
  return status;
}

/// Held around every use of the library, which may have been built without locks and prints its errors.
class Access {
 public:
  Access();
  Access(const Access&) = delete;
  Access& operator=(const Access&) = delete;
  ~Access();

 private:
  std::lock_guard<std::recursive_mutex> lock_;
  H5E_auto2_t printer_ = nullptr;
  void* printer_data_ = nullptr;
};

/// Owns an identifier of any kind.
class Handle {
 public:
  Handle() = default;
  explicit Handle(hid_t id) : id_(checked(id)) {}
  Handle(Handle&& other) noexcept : id_(other.release()) {}
  Handle& operator=(Handle&& other) noexcept {
    std::swap(id_, other.id_);
    return *this;
  }
  ~Handle();

  operator hid_t() const { return id_; }
  hid_t release() { return std::exchange(id_, H5I_INVALID_HID); }

 private:
  hid_t id_ = H5I_INVALID_HID;
};

/// A scalar when the shape is empty.
Handle dataspace(std::span<const hsize_t> shape, const hsize_t* limits = nullptr);
/// UTF-8 of that many bytes, padded with zeros.
Handle text_type(std::size_t bytes = H5T_VARIABLE);
/// How to open a file: without locks, which many cluster file systems lack, and without write-behind.
Handle file_access();

}  // namespace twinleap::hdf5
