#include "output/outcome.hpp"

#include <nlohmann/json.hpp>

namespace symnmf::cli {
namespace {

using Json = nlohmann::ordered_json;

template <class Value>
Json json_of(const Value& value) {
  return value;
}

Json json_of(const Summary& summary) {
  Json object = Json::object();
  for (const auto& [key, value] : summary) {
    object[key] = std::visit([](const auto& plain) { return json_of(plain); }, value);
  }
  return object;
}

Json json_of(const std::vector<Summary>& rows) {
  Json array = Json::array();
  for (const Summary& row : rows) array.push_back(json_of(row));
  return array;
}

}  // namespace

std::string to_json(const Outcome& outcome) {
  Json object = json_of(outcome.facts);
  for (const auto& [key, detail] : outcome.details) {
    object[key] = std::visit([](const auto& value) { return json_of(value); }, detail);
  }
  return object.dump(-1, ' ', true, Json::error_handler_t::replace) + '\n';
}

}  // namespace symnmf::cli
