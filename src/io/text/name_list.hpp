#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "comm/communicator.hpp"
#include "kernels/fetch_soon.hpp"

namespace symnmf::io::text {

/// Many short texts in one piece of memory.
class NameList {
 public:
  Index size() const { return std::ssize(ends_) - 1; }
  std::string_view operator[](Index k) const {
    return {text_.data() + ends_[k], text_.data() + ends_[k + 1]};
  }
  void fetch_bounds_soon(Index k) const { fetch_soon(&ends_[k]); }

  void push_back(std::string_view name) {
    text_.insert(text_.end(), name.begin(), name.end());
    ends_.push_back(std::ssize(text_));
  }
  void clear() {
    text_.clear();
    ends_.resize(1);
  }

  void append_to(std::vector<std::string>& names) const {
    names.reserve(names.size() + size());
    for (Index k = 0; k < size(); ++k) names.emplace_back((*this)[k]);
  }

  /// As `Communicator::exchange`.
  NameList exchange(const Communicator& comm, const Partition& blocks,
                    Partition* senders = nullptr) const;
  /// As `Communicator::concatenate_on_root`.
  NameList concatenate_on_root(const Communicator& comm) &&;

 private:
  std::vector<char> text_;
  std::vector<Index> ends_{0};
};

}  // namespace symnmf::io::text
