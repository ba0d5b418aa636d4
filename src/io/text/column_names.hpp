#pragma once

#include <string_view>

namespace symnmf::io::text {

/// What a column's name says that it holds.
enum class Role { Unknown, Id, Source, Target, Weight, Time };
Role role_of(std::string_view name);

/// Whether a column of this name holds known classes.
bool names_classes(std::string_view name);

/// Whether two words could head the two ends of edges, like "u v" or "gene1 gene2".
bool could_name_ends(std::string_view first, std::string_view second);

}  // namespace symnmf::io::text
