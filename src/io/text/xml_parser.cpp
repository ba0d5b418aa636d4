#include "io/text/xml_parser.hpp"

#include <expat.h>

#include <utility>

#include "io/text/line_stream.hpp"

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

XmlParser::XmlParser(std::string name, XmlHandler& handler, bool is_utf8)
    : name_(std::move(name)),
      handler_(handler),
      parser_(XML_ParserCreate(is_utf8 ? "UTF-8" : nullptr), XML_ParserFree) {
  if (!parser_) throw std::bad_alloc();
  XML_SetUserData(parser_.get(), this);
  XML_SetStartElementHandler(parser_.get(), [](void* self, const char* tag, const char** pairs) {
    guarded(self, [&](XmlParser& parser) {
      if (++parser.depth_ > kMostDepth)
        throw InputError("elements are nested deeper than the limit of " +
                         std::to_string(kMostDepth));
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
      throw InputError(
          "the document declares an entity, and those are not read; write it out in place");
    });
  });
}

Index XmlParser::line() const {
  return static_cast<Index>(XML_GetCurrentLineNumber(parser_.get()));
}

void XmlParser::feed(std::string_view bytes) {
  bytes_since_tag_ += bytes.size();
  if (bytes_since_tag_ > kMostTextBytes)
    fail_at(name_, line(), "a text or a tag is longer than the limit of 4 MiB");
  // Expat scans an unfinished tag again with each piece, so the pieces must grow with it.
  held_back_ += bytes;
  if (!bytes.empty() && 4 * held_back_.size() < bytes_since_tag_) return;
  const std::string piece = std::exchange(held_back_, {});
  if (XML_Parse(parser_.get(), piece.data(), static_cast<int>(piece.size()),
                bytes.empty() ? 1 : 0) == XML_STATUS_OK)
    return;
  try {
    if (failure_) std::rethrow_exception(failure_);
  } catch (const InputError& error) {
    fail_at(name_, line(), error.what());
  }
  const XML_Error error = XML_GetErrorCode(parser_.get());
  const bool may_be_encoding =
      error == XML_ERROR_UNKNOWN_ENCODING || error == XML_ERROR_INVALID_TOKEN;
  fail_at(name_, line(),
          std::string("the XML is ") + (bytes.empty() ? "cut short" : "faulty") + " (" +
              XML_ErrorString(error) + ")" +
              (may_be_encoding ? "; if it isn't in UTF-8, name its `encoding`" : ""));
}

}  // namespace symnmf::io::text
