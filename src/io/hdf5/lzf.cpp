#include "io/hdf5/lzf.hpp"

#include <algorithm>
#include <cerrno>
#include <climits>

extern "C" {
#include <lzf.h>
}

namespace symnmf::io::hdf5 {
namespace {

/// HDF5's filter: replaces `*chunk` by its expansion and returns the size of that, or 0 on failure.
std::size_t expand(unsigned flags, std::size_t parameter_count, const unsigned* parameters,
                   std::size_t bytes, std::size_t* capacity, void** chunk) {
  if ((flags & H5Z_FLAG_REVERSE) == 0 || bytes == 0) return 0;
  // The third parameter is the size of a chunk, but is too small for one of strings.
  std::size_t room = std::max<std::size_t>(parameter_count > 2 ? parameters[2] : 0, bytes);
  for (; room <= UINT_MAX; room *= 2) {
    void* expanded = H5allocate_memory(room, false);
    if (expanded == nullptr) return 0;
    const unsigned size = lzf_decompress(*chunk, bytes, expanded, room);
    const bool needs_more_room = size == 0 && errno == E2BIG;
    if (size > 0) {
      std::swap(*chunk, expanded);
      *capacity = room;
    }
    H5free_memory(expanded);
    if (!needs_more_room) return size;
  }
  return 0;
}

}  // namespace

void register_lzf() {
  const H5Z_class2_t filter{H5Z_CLASS_T_VERS, kLzfFilter, 0, 1, "lzf", nullptr, nullptr, expand};
  H5Zregister(&filter);
}

}  // namespace symnmf::io::hdf5
