#pragma once

#include "io/text/edge_layout.hpp"

namespace symnmf::io::text {

/// Gives the columns of `layout.outline` their roles: as `options.columns` says, or else by the
/// header's words, or else by their order and content. Returns false if no two can be the ends.
bool assign_columns(const Preview& preview, const ReadOptions& options, EdgeLayout& layout);

}  // namespace symnmf::io::text
