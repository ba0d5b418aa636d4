#pragma once

#include <exception>
#include <memory>

#include "io/file.hpp"

struct XML_ParserStruct;

namespace symnmf::io::text {

/// Names, here and of elements, are without their namespace's prefix.
class XmlAttributes {
 public:
  explicit XmlAttributes(const char** pairs) : pairs_(pairs) {}
  /// Empty if there is none.
  std::string_view operator[](std::string_view name) const;

 private:
  const char** pairs_;
};

class XmlHandler {
 public:
  virtual ~XmlHandler() = default;
  /// Gets what stands between the last tag and one that opens.
  virtual void before_open(std::string_view /*text*/) {}
  virtual void open(std::string_view name, const XmlAttributes& attributes) = 0;
  /// `text` is what stands after the last tag before this one.
  virtual void close(std::string_view name, std::string_view text) = 0;
};

/// Expat, without entities of the document's own, and so without anything from outside it.
class XmlParser {
 public:
  static constexpr int kMostDepth = 256;
  static constexpr std::size_t kMostTextBytes = std::size_t{4} << 20;  ///< Between two tags.

  /// Messages call the document `name`. `is_utf8` overrides the encoding that it declares.
  XmlParser(std::string name, ReadBytes read, XmlHandler& handler, bool is_utf8 = false);
  XmlParser(const XmlParser&) = delete;

  /// Parses a little more, or returns false at the end. Throws InputError, with the line.
  bool advance();
  Index bytes_read() const { return bytes_read_; }
  Index line() const;

 private:
  /// No exception may pass through Expat.
  template <class Work>
  static void guarded(void* self, const Work& work);

  std::string name_;
  ReadBytes read_;
  XmlHandler& handler_;
  std::unique_ptr<XML_ParserStruct, void (*)(XML_ParserStruct*)> parser_;
  std::string text_;
  Index bytes_read_ = 0;
  bool is_done_ = false;
  int depth_ = 0;
  std::size_t bytes_since_tag_ = 0;
  std::exception_ptr failure_;
};

}  // namespace symnmf::io::text
