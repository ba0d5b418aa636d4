#pragma once

// HDF5's identifiers and errors.

#include <hdf5.h>

#include "io/file.hpp"

namespace symnmf::io::hdf5 {

/// Returns `status`, or throws InputError, with HDF5's own innermost reason, if it is negative.
Index check(Index status);

/// Shares any HDF5 identifier. Constructing it from a failed call throws. While any Handle lives,
/// HDF5 prints no errors on this thread, and by default locks no file. The last one to go restores
/// the host program's settings, so none may outlive a call of the library.
class Handle {
 public:
  explicit Handle(hid_t id);
  operator hid_t() const { return *id_; }

 private:
  std::shared_ptr<const hid_t> id_;
};

/// File access properties that take no lock.
Handle lockless_access();

}  // namespace symnmf::io::hdf5
