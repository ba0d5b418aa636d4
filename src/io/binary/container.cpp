#include "io/binary/container.hpp"

#include <fmt/format.h>

namespace symnmf::io {
namespace {

std::string size_of(const Member& member) {
  return fmt::format("{}", fmt::join(member.dimensions, " x "));
}

std::string defect_of(const Member& member) {
  const std::vector<Index>& sizes = member.dimensions;
  if (!member.defect.empty()) return member.defect;
  if (sizes.empty()) return "a single number";
  if (sizes.size() > 2) return fmt::format("{}-dimensional ({})", sizes.size(), size_of(member));
  return std::ranges::min(sizes) < 1 ? "empty" : "";
}

std::string list(std::span<const Member> members) {
  constexpr std::size_t kMostListed = 30;
  std::vector<std::string> items;
  for (const Member& member : members.first(std::min(members.size(), kMostListed))) {
    const std::string defect = defect_of(member);
    items.push_back(printable(member.name) + " (" + (defect.empty() ? size_of(member) : defect) +
                    ")");
  }
  if (members.size() > kMostListed)
    items.push_back(fmt::format("and {} more", members.size() - kMostListed));
  return join(items, ", ");
}

}  // namespace

Member choose_member(std::vector<Member> members, const std::string& dataset) {
  // "/a/b" and MATLAB's "a.b" are the same name.
  const auto path_of = [](const Member& member) { return split(member.name, "/."); };
  auto found = std::ranges::find(members, dataset, &Member::name);
  if (found == members.end()) found = std::ranges::find(members, split(dataset, "/."), path_of);
  if (!dataset.empty() && found != members.end()) return *found;
  const auto is_unusable = [](const Member& member) { return !defect_of(member).empty(); };
  if (std::ranges::all_of(members, is_unusable))
    refuse("it holds no matrix of real numbers{}",
           members.empty() ? "" : ", only " + list(members));
  std::erase_if(members, is_unusable);
  if (std::ranges::any_of(members, &Member::is_matrix))
    std::erase_if(members, std::not_fn(&Member::is_matrix));
  if (!dataset.empty())
    refuse("it has no matrix named '{}'; give `dataset` one of: {}", dataset, list(members));
  if (members.size() > 1)
    refuse("it holds several matrices; choose one with `dataset`: {}", list(members));
  return members[0];
}

StoredMatrix open_member(const Member& member, const std::string& kind) {
  member.require_usable();
  StoredMatrix matrix = member.open();
  matrix.description = kind + " " + printable(member.name);
  return matrix;
}

bool Member::is_matrix() const {
  return defect_of(*this).empty() && dimensions.size() == 2 && std::ranges::min(dimensions) > 1;
}

void Member::require_usable() const {
  if (const std::string cause = defect_of(*this); !cause.empty())
    refuse("{} is {}, but a two-dimensional matrix of real numbers is needed", printable(name),
           cause);
}

}  // namespace symnmf::io
