#include "io/text/xml_parser.hpp"

#include <expat.h>

namespace symnmf::io::text {
namespace {

std::string_view without_prefix(std::string_view name) { return name.substr(name.find(':') + 1); }

}  // namespace

std::string_view XmlAttributes::operator[](std::string_view name) const {
  for (const char** pair = pairs_; *pair != nullptr; pair += 2) {
    if (without_prefix(pair[0]) == name) return pair[1];
  }
  return {};
}

template <class Work>
void XmlParser::guarded(void* self, const Work& work) {
  auto& parser = *static_cast<XmlParser*>(self);
  if (parser.failure_) return;
  try {
    work(parser);
  } catch (...) {
    parser.failure_ = std::current_exception();
    XML_StopParser(parser.parser_.get(), XML_FALSE);
  }
}

XmlParser::XmlParser(std::string name, ReadBytes read, XmlHandler& handler, bool is_utf8)
    : name_(std::move(name)),
      read_(std::move(read)),
      handler_(handler),
      parser_(XML_ParserCreate(is_utf8 ? "UTF-8" : nullptr), XML_ParserFree) {
  if (!parser_) throw std::bad_alloc();
  XML_SetUserData(parser_.get(), this);
  XML_SetStartElementHandler(parser_.get(), [](void* self, const char* tag, const char** pairs) {
    guarded(self, [&](XmlParser& parser) {
      if (++parser.depth_ > kMostDepth)
        refuse("elements are nested deeper than the limit of {}", kMostDepth);
      parser.handler_.before_open(parser.text_);
      parser.handler_.open(without_prefix(tag), XmlAttributes(pairs));
      parser.text_.clear();
      parser.bytes_since_tag_ = 0;
    });
  });
  XML_SetEndElementHandler(parser_.get(), [](void* self, const char* tag) {
    guarded(self, [&](XmlParser& parser) {
      --parser.depth_;
      parser.handler_.close(without_prefix(tag), parser.text_);
      parser.text_.clear();
      parser.bytes_since_tag_ = 0;
    });
  });
  XML_SetCharacterDataHandler(parser_.get(), [](void* self, const char* text, int size) {
    guarded(self, [&](XmlParser& parser) { parser.text_.append(text, size); });
  });
  XML_SetEntityDeclHandler(parser_.get(), [](void* self, auto...) {
    guarded(self, [](XmlParser&) {
      refuse("the document declares an entity, and those are not read; write it out in place");
    });
  });
}

Index XmlParser::line() const {
  return static_cast<Index>(XML_GetCurrentLineNumber(parser_.get()));
}

bool XmlParser::advance() {
  if (is_done_) return false;
  // Expat scans an unfinished tag again with each piece, so the pieces must grow with it.
  std::string piece(std::max<std::size_t>(bytes_since_tag_ / 4, 4096), '\0');
  piece.resize(read_(piece));
  is_done_ = piece.empty();
  bytes_read_ += std::ssize(piece);
  if ((bytes_since_tag_ += piece.size()) > kMostTextBytes)
    fail_at(name_, line(), "a text or a tag is longer than the limit of 4 MiB");
  if (XML_Parse(parser_.get(), piece.data(), static_cast<int>(piece.size()), is_done_ ? 1 : 0) ==
      XML_STATUS_OK)
    return true;
  if (failure_)
    naming_file(fmt::format("{}, line {}", name_, line()),
                [&] { std::rethrow_exception(failure_); });
  const XML_Error error = XML_GetErrorCode(parser_.get());
  const bool may_be_encoding =
      error == XML_ERROR_UNKNOWN_ENCODING || error == XML_ERROR_INVALID_TOKEN;
  fail_at(name_, line(), "the XML is {} ({}){}", is_done_ ? "cut short" : "faulty",
          XML_ErrorString(error),
          may_be_encoding ? "; if it isn't in UTF-8, name its `encoding`" : "");
}

}  // namespace symnmf::io::text
