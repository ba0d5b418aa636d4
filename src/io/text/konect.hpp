#pragma once

// KONECT's edge lists: "% sym unweighted", perhaps "% EDGES ROWS COLUMNS", and then lines of a
// source, a target, and perhaps a weight and a time.

#include "io/text/edge_layout.hpp"

namespace symnmf::io::text {

bool has_konect_banner(const TextSource& source);
EdgeLayout konect_layout(const Preview& preview, const ReadOptions& options);

/// Takes the nodes' names from the ent.NAME.*.name beside out.NAME, if that has one for each.
void add_konect_names(const Communicator& comm, const TextSource& source, FileTable& file);

}  // namespace symnmf::io::text
