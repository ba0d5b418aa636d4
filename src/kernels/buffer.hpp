#pragma once

#include <cstddef>
#include <memory>
#include <vector>

#include "symnmf/types.hpp"

namespace symnmf {

/// Zeroed memory, aligned for any SIMD target. Large blocks lie on huge pages, and cost nothing
/// until they are touched.
class Buffer {
 public:
  Buffer() = default;
  explicit Buffer(Index bytes);
  /// Takes a list's memory over as it is, and so without that alignment.
  template <class T>
  explicit Buffer(std::vector<T> list) {
    const auto owner = std::make_shared<std::vector<T>>(std::move(list));
    memory_ = {owner->data(), Release{nullptr, 0, owner}};
  }

  template <class T>
  T* as() {
    return static_cast<T*>(memory_.get());
  }
  template <class T>
  const T* as() const {
    return static_cast<const T*>(memory_.get());
  }

 private:
  struct Release {
    void* mapping;
    std::size_t mapped_bytes;
    std::shared_ptr<void> owner;
    void operator()(void* memory) const;
  };
  std::unique_ptr<void, Release> memory_{nullptr, Release{nullptr, 0, nullptr}};
};

/// Asks for huge pages under a large allocation of someone else's, before it is first touched.
void prefer_huge_pages(void* memory, Index bytes);

/// Gives back the memory of a part of an allocation that won't be read again.
void discard_pages(void* begin, const void* end);

}  // namespace symnmf
