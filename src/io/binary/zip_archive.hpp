#pragma once

#include <memory>
#include <string>
#include <vector>

#include "io/binary/byte_source.hpp"

struct zip;

namespace symnmf::io {

/// Copies share one open file. Failures are InputErrors.
class ZipArchive {
 public:
  explicit ZipArchive(const std::string& path);

  bool has(const std::string& name) const;
  std::vector<std::string> names() const;
  SharedBytes open(const std::string& name) const;

 private:
  std::shared_ptr<zip> archive_;
};

}  // namespace symnmf::io
