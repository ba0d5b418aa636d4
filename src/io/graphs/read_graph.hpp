#pragma once

#include "io/read_table.hpp"
#include "io/text/byte_stream.hpp"

namespace symnmf::io::graphs {

/// "pajek", "gml", "graphml" or "metis", by the content; empty for any other file.
std::string recognise(const text::TextSource& source, const std::string& extension);
bool is_format(const std::string& name);

/// Every process goes through the file, and keeps its share of the edges. Collective.
FileTable read_graph(const Communicator& comm, const text::TextSource& source,
                     const std::string& format, const ReadOptions& options);

}  // namespace symnmf::io::graphs
