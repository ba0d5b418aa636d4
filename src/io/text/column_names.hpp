#pragma once

#include <array>

#include "io/messages.hpp"
#include "symnmf/build.hpp"

namespace symnmf::io::text {

/// What a column's name says that it holds.
/// `Weight` is a word that says so outright, `Total` a sum of scores, and `Strength` a likely one.
enum class Role { Unknown, Id, Source, Target, Weight, Total, Strength, Distance, PValue, Time };
Role role_of(std::string_view name);

/// The roles that can weigh an edge, the best first.
std::array<Role, 4> weight_roles(std::optional<Values> values);

/// Apart from case, blanks and punctuation.
bool is_same_name(std::string_view first, std::string_view second);

/// Whether two words name things of different kinds, like "user_id item_id".
bool name_different_things(std::string_view first, std::string_view second);

/// Whether a column of this name holds known classes.
bool names_classes(std::string_view name);

/// Whether two words could head the two ends of edges, like "u v" or "gene1 gene2".
bool could_name_ends(std::string_view first, std::string_view second);

}  // namespace symnmf::io::text
