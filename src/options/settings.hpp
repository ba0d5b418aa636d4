#pragma once

// What the library does with the table of options. `Options` is a struct that has
// `fields_of`.

#include "comm/same_arguments.hpp"
#include "symnmf/fields.hpp"

namespace symnmf {

/// The options as text, for the traits `kInCheckpoint`, or that and `kInResult`. One that has its
/// default is empty, unless it `kSavesDefault`.
template <class Options>
Settings settings_of(Options options, unsigned traits = Field::kInCheckpoint | Field::kInResult) {
  Options defaults;
  const std::vector<Field> fields = fields_of(options);
  const std::vector<Field> default_fields = fields_of(defaults);
  Settings settings;
  for (std::size_t k = 0; k < fields.size(); ++k) {
    const Field& field = fields[k];
    const bool is_saved =
        field.has(Field::kSavesDefault) || field.member.text != default_fields[k].member.text;
    if (field.has(traits)) settings[field.name] = is_saved ? field.member.text : "";
  }
  return settings;
}

/// Throws InputError on all processes, naming the first option, or the first of `more`, that
/// differs between them. For `ClusterOptions`, those of its `solver` count too. Collective.
template <class Options>
void require_same_options(const Communicator& comm, Options options,
                          const std::vector<NamedArgument>& more = {}) {
  if (comm.processes() == 1) return;
  std::vector<NamedArgument> arguments;
  for (const Field& field : fields_of(options)) {
    if (!field.has(Field::kPerProcess))
      arguments.emplace_back('`' + field.keyword() + '`', field.member.text);
  }
  arguments.insert(arguments.end(), more.begin(), more.end());
  require_same_arguments(comm, arguments);
  if constexpr (requires { options.solver; }) require_same_options(comm, options.solver);
}

}  // namespace symnmf
