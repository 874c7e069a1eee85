#include "hdf5/handle.hpp"

#include <string>
#include <string_view>

namespace twinleap::hdf5 {
namespace {

std::recursive_mutex library_mutex;

/// Keeps the innermost description; of a failed system call, only the system's own words.
herr_t keep_innermost(unsigned depth, const H5E_error2_t* error, void* cause) {
  if (depth != 0 || error->desc == nullptr) return 0;
  constexpr std::string_view marker = "error message = '";
  std::string_view text = error->desc;
  if (const auto start = text.find(marker); start != text.npos) {
    text.remove_prefix(start + marker.size());
    text = text.substr(0, text.find('\''));
  }
  *static_cast<std::string*>(cause) = text;
  return 0;
}

}  // namespace

void throw_failure() {
  std::string cause = "the HDF5 library failed";
  H5Ewalk2(H5E_DEFAULT, H5E_WALK_UPWARD, keep_innermost, &cause);
  throw Failure(cause);
}

Access::Access() : lock_(library_mutex) {
  // The library's exit handler crashes on a file whose closing failed, as it does on a full disk.
  H5dont_atexit();
  H5Eget_auto2(H5E_DEFAULT, &printer_, &printer_data_);
  H5Eset_auto2(H5E_DEFAULT, nullptr, nullptr);
}

Access::~Access() { H5Eset_auto2(H5E_DEFAULT, printer_, printer_data_); }

Handle::~Handle() {
  if (id_ < 0) return;
  const Access access;
  H5Idec_ref(id_);
}

Handle dataspace(std::span<const hsize_t> shape, const hsize_t* limits) {
  if (shape.empty()) return Handle(H5Screate(H5S_SCALAR));
  return Handle(H5Screate_simple(static_cast<int>(shape.size()), shape.data(), limits));
}

Handle text_type(std::size_t bytes) {
  Handle type(H5Tcopy(H5T_C_S1));
  checked(H5Tset_size(type, bytes));
  checked(H5Tset_cset(type, H5T_CSET_UTF8));
  if (bytes != H5T_VARIABLE) checked(H5Tset_strpad(type, H5T_STR_NULLPAD));
  return type;
}

Handle file_access() {
  Handle list(H5Pcreate(H5P_FILE_ACCESS));
  checked(H5Pset_libver_bounds(list, H5F_LIBVER_V18, H5F_LIBVER_V18));
#if H5_VERSION_GE(1, 10, 7) && (H5_VERS_MINOR != 12 || H5_VERS_RELEASE > 0)
  checked(H5Pset_file_locking(list, false, true));
#endif
  // With no buffers of data, a write fails where it is made, and closing a dataset cannot fail.
  checked(H5Pset_sieve_buf_size(list, 0));
  checked(H5Pset_cache(list, 0, 0, 0, 1));
  return list;
}

}  // namespace twinleap::hdf5
