#pragma once

// The one table of options. The program's flags and help, Python's keywords, the saved settings and
// the check that all processes agree come from it. Its rows are in src/options/fields.cpp.

#include <functional>
#include <string>
#include <variant>
#include <vector>

#include "symnmf/build.hpp"
#include "symnmf/rank_choice.hpp"
#include "symnmf/summary.hpp"

namespace symnmf {

/// A value as it is given. A string is a word that names an enumerator.
using FieldValue =
    std::variant<bool, int, Index, std::uint64_t, double, std::vector<double>, std::string>;

/// A row of the table, bound to a member of an options struct, which must outlive it.
struct Field {
  enum Trait : unsigned {
    // Its group in the program's help. With none, it is for the library and Python alone.
    kMain = 1U << 0,
    kInput = 1U << 1,
    kSolver = 1U << 2,
    kStopping = 1U << 3,
    kHardware = 1U << 4,

    kInResult = 1U << 5,
    /// It decides the iterates, so a checkpoint must have the same value. Results keep it too.
    kInCheckpoint = 1U << 6,
    /// Saved even at its default. A new option in checkpoints must not be: they are compared as
    /// text, and older ones lack it.
    kSavesDefault = 1U << 7,
    kAffectsMemory = 1U << 8,  ///< So `info` takes it.
    kPerProcess = 1U << 9,     ///< The processes need not agree on it.
  };

  struct Member {
    std::string text;  ///< The value when it was bound; empty if unset.
    /// Takes a value of the same type as `type`, and returns false for an unknown word. Null if
    /// the program and Python each read the option in a way of their own.
    std::function<bool(const FieldValue&)> set{};
    FieldValue type{};
    std::string placeholder{};  ///< For the help: "K", "on|off", or empty for a flag.
    std::vector<std::string> words{};

    /// Whether `set` takes a double in place of a word.
    bool takes_number() const { return placeholder.ends_with("|NUMBER"); }
  };

  std::string name;  ///< With dashes.
  Member member;
  unsigned traits = 0;
  std::string help{};

  bool has(unsigned any_of) const { return (traits & any_of) != 0; }
  /// The name with underscores, as Python and the library's messages have it.
  std::string keyword() const;
};

std::vector<Field> fields_of(BuildOptions& options);
std::vector<Field> fields_of(SolverOptions& options);
std::vector<Field> fields_of(RankChoice& options);
/// Without those of its `solver`.
std::vector<Field> fields_of(ClusterOptions& options);

}  // namespace symnmf
