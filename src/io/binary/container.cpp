#include "io/binary/container.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "host/resources.hpp"

namespace symnmf::io {
namespace {

using Members = std::vector<const Member*>;

std::string join_dimensions(std::span<const Index> dimensions) {
  std::string text;
  for (const Index size : dimensions) text += (text.empty() ? "" : " x ") + std::to_string(size);
  return text;
}

std::string defect_of(const Member& member) {
  const std::vector<Index>& sizes = member.dimensions;
  if (!member.defect.empty()) return member.defect;
  if (sizes.empty()) return "a single number";
  if (sizes.size() > 2) {
    return fmt::format("{}-dimensional ({})", sizes.size(), join_dimensions(sizes));
  }
  return *std::min_element(sizes.begin(), sizes.end()) < 1 ? "empty" : "";
}

bool is_usable(const Member& member) { return defect_of(member).empty(); }

template <class Predicate>
Members select(std::span<const Member> members, const Predicate& wanted) {
  Members selected;
  for (const Member& member : members) {
    if (wanted(member)) selected.push_back(&member);
  }
  return selected;
}

std::string list(const Members& members) {
  constexpr std::size_t kMostListed = 30;
  std::string text;
  for (const Member* member : std::span(members).first(std::min(members.size(), kMostListed))) {
    const std::string defect = defect_of(*member);
    text += fmt::format("{}{} ({})", text.empty() ? "" : ", ", printable(member->name),
                        defect.empty() ? join_dimensions(member->dimensions) : defect);
  }
  if (members.size() > kMostListed) {
    text += fmt::format(", and {} more", members.size() - kMostListed);
  }
  return text;
}

/// Makes "/a/b" and MATLAB's "a.b" the same name.
std::string canonical(std::string name) {
  std::replace(name.begin(), name.end(), '.', '/');
  if (!name.starts_with('/')) name.insert(0, "/");
  if (name.ends_with('/')) name.pop_back();
  return name;
}

Members named(std::span<const Member> members, const std::string& dataset) {
  Members found = select(members, [&](const Member& member) { return member.name == dataset; });
  if (!found.empty()) return found;
  return select(members,
                [&](const Member& member) { return canonical(member.name) == canonical(dataset); });
}

const Member& choose(std::span<const Member> members, const std::string& dataset) {
  Members choices = select(members, is_matrix);
  if (choices.empty()) choices = select(members, is_usable);
  if (!dataset.empty()) {
    if (const Members found = named(members, dataset); !found.empty()) return *found.front();
  }
  if (choices.empty()) {
    const Members all = select(members, [](const Member&) { return true; });
    throw InputError("it holds no matrix of real numbers" +
                     (all.empty() ? "" : ", only " + list(all)));
  }
  if (!dataset.empty()) {
    throw InputError(fmt::format("it has no matrix named '{}'; give `dataset` one of: {}", dataset,
                                 list(choices)));
  }
  if (choices.size() > 1) {
    throw InputError("it holds several matrices; choose one with `dataset`: " + list(choices));
  }
  return *choices.front();
}

}  // namespace

StoredMatrix open_member(std::span<const Member> members, const std::string& dataset,
                         const std::string& kind) {
  const Member& member = choose(members, dataset);
  require_usable(member);
  StoredMatrix matrix = member.open();
  matrix.description = kind + " " + printable(member.name);
  return matrix;
}

bool is_matrix(const Member& member) {
  const Shape shape = shape_of(member.dimensions);
  return is_usable(member) && shape.rows > 1 && shape.columns > 1;
}

void require_usable(const Member& member) {
  if (is_usable(member)) return;
  throw InputError(fmt::format("{} is {}, but a two-dimensional matrix of real numbers is needed",
                               printable(member.name), defect_of(member)));
}

Shape shape_of(std::span<const Index> dimensions) {
  return {dimensions.empty() ? 1 : dimensions[0], dimensions.size() < 2 ? 1 : dimensions[1]};
}

std::vector<Index> to_sizes(const std::vector<double>& values) {
  std::vector<Index> sizes(values.size());
  std::transform(values.begin(), values.end(), sizes.begin(), [](double value) {
    return value > 0 ? static_cast<Index>(std::min(value, 0x1p62)) : 0;
  });
  return sizes;
}

std::string to_string(Shape shape) { return format_shape(shape.rows, shape.columns); }

std::string printable(std::string text) {
  constexpr std::size_t kLongest = 200;
  if (text.size() > kLongest) text = text.substr(0, kLongest) + "…";
  std::replace_if(
      text.begin(), text.end(), [](unsigned char c) { return c < ' ' || c == 127; }, '?');
  return text;
}

}  // namespace symnmf::io
