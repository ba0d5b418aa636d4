#include <gmock/gmock.h>

#include "options/settings.hpp"
#include "support/support.hpp"

namespace symnmf::testing {
namespace {

/// Values of the field's type, of which at least one is not its default.
std::vector<FieldValue> trial_values(const Field::Member& member) {
  if (!member.words.empty()) return {member.words.begin(), member.words.end()};
  const auto other = []<class Value>(const Value&) -> std::vector<FieldValue> {
    if constexpr (std::is_same_v<Value, bool>) {
      return {true, false};
    } else {
      return {Value{7}};
    }
  };
  return std::visit(other, member.type);
}

template <class Options>
class Fields : public ::testing::Test {};
using OptionTypes = ::testing::Types<BuildOptions, SolverOptions, ClusterOptions, RankChoice>;
TYPED_TEST_SUITE(Fields, OptionTypes);

TYPED_TEST(Fields, EachHasAMemberOfItsOwnOnWhichTheProcessesMustAgree) {
  TypeParam defaults;
  const std::vector<Field> before = fields_of(defaults);
  for (std::size_t k = 0; k < before.size(); ++k) {
    if (!before[k].member.set) continue;
    SCOPED_TRACE(before[k].name);
    TypeParam options;
    for (const FieldValue& value : trial_values(before[k].member)) {
      EXPECT_TRUE(fields_of(options)[k].member.set(value));
      if (fields_of(options)[k].member.text != before[k].member.text) break;
    }
    const std::vector<Field> after = fields_of(options);
    for (std::size_t j = 0; j < after.size(); ++j)
      EXPECT_EQ(after[j].member.text != before[j].member.text, j == k) << after[j].name;

    const auto check = [&] {
      require_same_options(world(), world().is_root() ? defaults : options);
    };
    if (world().processes() == 1 || before[k].has(Field::kPerProcess)) {
      EXPECT_NO_THROW(check());
    } else {
      EXPECT_THAT(check, ::testing::ThrowsMessage<InputError>(
                             ::testing::HasSubstr('`' + before[k].keyword() + "` differs")));
    }
  }
}

TEST(Settings, OfClusterKeepAGivenZeroAndLeaveOutWhatIsUnset) {
  EXPECT_EQ(settings_of(ClusterOptions()),
            (Settings{{"rank", ""}, {"resolution", ""}, {"prune", ""}}));
  EXPECT_EQ(settings_of(ClusterOptions{.ranks = {2, 9}, .resolution = 0.5, .prune = 0}),
            (Settings{{"rank", "2:9"}, {"resolution", "0.5"}, {"prune", "0"}}));
}

}  // namespace
}  // namespace symnmf::testing
