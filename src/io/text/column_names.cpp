#include "io/text/column_names.hpp"

namespace symnmf::io::text {
namespace {

/// In lower case, without spaces or punctuation.
std::string simplified(std::string_view name) {
  std::string simple = lower_case(name);
  std::erase_if(simple, [](char c) {
    return std::string_view(" _-.:#()").find(c) != std::string_view::npos;
  });
  return simple;
}

/// "fromnodeid" gives "from".
std::string_view without_node_suffix(std::string_view simple) {
  for (const std::string_view suffix : {"id", "name", "node", "vertex"}) {
    if (simple.size() > suffix.size() && simple.ends_with(suffix))
      simple.remove_suffix(suffix.size());
  }
  return simple;
}

constexpr std::string_view kThings =
    "id name node vertex sample cell gene protein item user subject patient document doc paper "
    "author person entity word otu";

}  // namespace

Role role_of(std::string_view name) {
  const std::string simple = simplified(name);
  const std::string_view stem = without_node_suffix(simple);
  if (is_one_of(stem, "source from src")) return Role::Source;
  if (is_one_of(stem, "target to dst dest destination tgt")) return Role::Target;
  if (is_one_of(simple, "weight weights edgeweight value score similarity count"))
    return Role::Weight;
  if (is_one_of(simple, "combinedscore totalscore")) return Role::Total;
  if (is_one_of(simple,
                "cor corr correlation r rho sim strength w rating "
                "jaccard cosine"))
    return Role::Strength;
  for (const char* word : {"score", "weight", "similarity", "correlation", "pearson", "spearman"}) {
    if (simple.starts_with(word) || simple.ends_with(word)) return Role::Strength;
  }
  if (is_one_of(simple, "distance distances dist dissimilarity")) return Role::Distance;
  if (is_one_of(simple, "p pval pvalue pvalues evalue qvalue padj fdr")) return Role::PValue;
  if (is_one_of(simple, "time timestamp date datetime t ts year")) return Role::Time;
  // A bare "word" or "cell" may head a column of counts.
  const bool is_id =
      name == "#" || lower_case(name).ends_with("_id") ||
      is_one_of(simple, "id ids index idx name node vertex sample row rownames barcode unnamed0") ||
      (stem.size() < simple.size() && is_one_of(stem, kThings));
  return is_id ? Role::Id : Role::Unknown;
}

std::array<Role, 4> weight_roles(std::optional<Values> values) {
  const Role wanted = values == Values::Distance ? Role::Distance
                      : values == Values::PValue ? Role::PValue
                                                 : Role::Weight;
  return {wanted, Role::Weight, Role::Total, Role::Strength};
}

bool is_same_name(std::string_view first, std::string_view second) {
  return simplified(first) == simplified(second);
}

bool name_different_things(std::string_view first, std::string_view second) {
  const auto kind_of = [](std::string_view name) -> int {
    constexpr std::array kKinds{
        "user customer person member author actor subject patient student reviewer player",
        "item product movie film book song track artist business page article paper doc document",
        "gene protein",
        "sample cell",
        "word term tag keyword topic",
        "drug compound",
        "disease phenotype",
        "group event project course team company",
        "plant host",
        "pollinator parasite"};
    const std::string simple = simplified(name);
    for (int kind = 0; kind < std::ssize(kKinds); ++kind) {
      if (is_one_of(without_node_suffix(simple), kKinds[kind])) return kind;
    }
    return -1;
  };
  return kind_of(first) >= 0 && kind_of(second) >= 0 && kind_of(first) != kind_of(second);
}

bool names_classes(std::string_view name) {
  return is_one_of(without_node_suffix(simplified(name)),
                   "label labels class classes target truth groundtruth cluster community group "
                   "category type celltype y");
}

bool could_name_ends(std::string_view first, std::string_view second) {
  const std::string a = simplified(first);
  const std::string b = simplified(second);
  if (is_one_of(a + '-' + b,
                "u-v i-j row-col row-column head-tail start-end citing-cited cited-citing "
                "parent-child sender-receiver follower-followee query-subject qseqid-sseqid")) {
    return true;
  }
  if (a.size() < 2 || a.size() != b.size()) return false;
  const std::string stem = a.substr(0, a.size() - 1);
  return b.starts_with(stem) && is_one_of(std::string{a.back(), b.back()}, "01 12 ab") &&
         (is_one_of(without_node_suffix(stem), kThings) || is_one_of(stem, "v x var col column"));
}

}  // namespace symnmf::io::text
