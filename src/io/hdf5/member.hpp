#pragma once

#include <optional>
#include <string>

#include "io/binary/container.hpp"
#include "io/hdf5/node.hpp"

namespace symnmf::io::hdf5 {

/// The dataset or the sparse group `node`, which is at `path`; nothing for any other object.
std::optional<Member> member_at(const Node& root, const std::string& path, const Node& node);

/// Lets a member's matrix find its names: AnnData's, 10x Genomics', or else the `ids` beside it.
void add_names(Member& member, const Node& root, bool is_anndata);

}  // namespace symnmf::io::hdf5
