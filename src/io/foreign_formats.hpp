#pragma once

#include <string>
#include <string_view>

namespace symnmf::io {

/// Throws InputError if a file with this extension, whose unpacked content starts with `head`, is
/// in a well-known format that isn't read.
void refuse_foreign_format(std::string_view extension, std::string_view head);

}  // namespace symnmf::io
