#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "comm/route.hpp"
#include "kernels/fetch_soon.hpp"

namespace symnmf {

/// Many short texts in one piece of memory.
class NameList {
 public:
  NameList() = default;
  explicit NameList(std::span<const std::string> names) {
    for (const std::string& name : names) push_back(name);
  }

  Index size() const { return std::ssize(ends_) - 1; }
  Index bytes() const { return std::ssize(text_) + size() * Index{sizeof(Index)}; }
  std::string_view operator[](Index k) const {
    return {text_.data() + ends_[k], text_.data() + ends_[k + 1]};
  }
  void fetch_bounds_soon(Index k) const { fetch_soon(&ends_[k]); }

  void push_back(std::string_view name) {
    text_.insert(text_.end(), name.begin(), name.end());
    ends_.push_back(std::ssize(text_));
  }
  void append(const NameList& names) {
    for (Index k = 0; k < names.size(); ++k) push_back(names[k]);
  }
  void pop_front();
  void clear() {
    text_.clear();
    ends_.resize(1);
  }
  std::vector<std::string> strings() const;

  // The rest is collective. It takes the processes' lists for the blocks of one, as comm/blocks.hpp
  // does.

  bool has_any(const Communicator& comm) const { return comm.any(size() > 0); }
  /// As `Communicator::exchange`.
  NameList exchange(const Communicator& comm, const Partition& blocks) const;
  /// As `Route::send`.
  NameList send(const Communicator& comm, const Route& route) const;
  NameList recut(const Communicator& comm, const Partition& target) const;
  NameList on_root(const Communicator& comm) const;
  /// The names at these places of the whole list, which each process chooses for itself.
  NameList fetch(const Communicator& comm, const std::vector<Index>& places) const;
  std::string at(const Communicator& comm, Index place) const {
    return std::string(fetch(comm, {place})[0]);
  }
  /// Whether the whole lists are equal, however they are cut.
  bool equals(const Communicator& comm, const NameList& other) const;

 private:
  std::vector<char> text_;
  std::vector<Index> ends_{0};
};

/// The numbers from `begin` up to `end`, as the names of rows that have none.
NameList row_numbers(Index begin, Index end);

}  // namespace symnmf
