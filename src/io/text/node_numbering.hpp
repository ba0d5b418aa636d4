#pragma once

#include "io/text/node_index.hpp"
#include "io/text/number.hpp"
#include "kernels/threads.hpp"
#include "matrix/table.hpp"

namespace symnmf::io::text {

/// Turns the ids at the ends of edges into rows: by value if all are whole numbers, and otherwise
/// in order of first appearance. Processes and their threads hold consecutive ends of the file.
class NodeNumbering {
 public:
  /// One thread's ends. They are stored as their values until one is no plain number.
  class alignas(128) Part {
   public:
    void add(std::string_view id) {
      const Index value = has_names_ ? -1 : parse_digits(id);
      if (value < 0 || value >= kMaxDimension || (id[0] == '0' && id.size() > 1))
        return add_name(id);
      add_number(static_cast<std::int32_t>(value));
    }
    bool has_names() const { return has_names_; }
    /// Unless it has names.
    void add_number(std::int32_t value) {
      largest_ = std::max<Index>(largest_, value);
      *end_++ = value;
    }

   private:
    friend class NodeNumbering;
    void add_name(std::string_view id);
    void turn_to_names();
    void look_up_waiting();

    std::int32_t* begin_ = nullptr;
    std::int32_t* end_ = nullptr;
    Index largest_ = -1;
    bool has_names_ = false;
    NodeIndex names_;
    NameList waiting_;
  };

  explicit NodeNumbering(Index ends)
      : ends_(ends), memory_(ends * Index{sizeof(std::int32_t)}), parts_(thread_limit()) {}

  Part& start_part(int run, Index first_end) {
    parts_[run].begin_ = parts_[run].end_ = rows().data() + first_end;
    return parts_[run];
  }

  /// Numbered nodes that have no edge are added, if the file has `declared` how many there are.
  /// Collective.
  void finish(const Communicator& comm, Index declared);

  /// After `finish`.
  const std::int32_t* rows_of_ends() const { return memory_.as<std::int32_t>(); }
  Index nodes() const { return nodes_; }
  bool is_numeric() const { return is_numeric_; }
  /// A block of the rows' ids.
  const NameList& ids() const { return ids_; }

 private:
  std::span<std::int32_t> rows() {
    return {memory_.as<std::int32_t>(), static_cast<std::size_t>(ends_)};
  }
  void number_by_value(const Communicator& comm, Index largest, Index declared);
  void number_by_name(const Communicator& comm, Index declared);

  Index ends_;
  Buffer memory_;
  std::vector<Part> parts_;
  Index nodes_ = 0;
  bool is_numeric_ = true;
  NameList ids_;
};

}  // namespace symnmf::io::text
