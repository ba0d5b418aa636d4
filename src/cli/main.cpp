#include <fmt/core.h>

#include <algorithm>
#include <filesystem>
#include <new>

#include "commands/commands.hpp"
#include "context.hpp"
#include "options/command_line.hpp"
#include "options/config_file.hpp"
#include "options/help.hpp"
#include "options/suggest.hpp"
#include "run/signals.hpp"
#include "symnmf/text.hpp"

#ifdef SYMNMF_HAS_MPI
#include "symnmf/session.hpp"
#endif

namespace symnmf::cli {
namespace {

using Words = std::vector<std::string>;

const std::vector<Command>& commands() {
  static const std::vector<Command> all{cluster_command(), solve_command(),    info_command(),
                                        convert_command(), generate_command(), compare_command(),
                                        report_command(),  scaling_command()};
  return all;
}

const Command* find_command(const Words& words, std::size_t position) {
  if (position >= words.size()) return nullptr;
  const auto found = std::ranges::find(commands(), words[position], &Command::name);
  return found != commands().end() ? &*found : nullptr;
}

/// The text that the words ask for, if that is all they do. It needs no MPI, which login nodes and
/// package builds may not be able to start.
std::optional<std::string> requested_text(const Words& words) {
  if (words.empty()) return std::nullopt;
  const auto has = [&](const char* word) {
    return std::count(words.begin(), std::ranges::find(words, "--"), word) > 0;
  };
  if (has("--help") || has("-h") || words[0] == "help") {
    const Command* command = find_command(words, 0);
    if (command == nullptr) command = find_command(words, 1);
    return command != nullptr ? command_help(*command) : program_help(commands());
  }
  if (has("--version") || words[0] == "version" || words[0] == "-V") return version_line();
  if (words[0] == "manual") return manual(commands());
  if (words[0] == "completion") return bash_completion(commands());
  return std::nullopt;
}

[[noreturn]] void refuse_command(const Words& words) {
  if (words.empty()) throw InputError("a command is needed.\n\n" + program_help(commands()));
  Words names;
  for (const Command& command : commands()) names.push_back(command.name);
  const std::string meant = nearest(words[0], names);
  std::error_code ignored;
  std::string advice = "Begin with " + listed(names, "or") + "; see 'symnmf --help'.";
  if (words[0].starts_with('-')) {
    advice = "Options follow the command. " + advice;
  } else if (!meant.empty()) {
    advice = "Did you mean " + meant + "?";
  } else if (std::filesystem::is_regular_file(words[0], ignored)) {
    advice = "Did you mean 'symnmf solve " + join(words, " ") + "'?";
  }
  throw InputError(excerpt(words[0]) + " is not a command. " + advice);
}

/// mpirun can give each process words of its own. They may differ in how a file is reached, in
/// their threads and in what they print.
void require_same_command(const Processes& processes, const Arguments& arguments) {
  processes.require_same({{"the command", arguments.command().name}});
  Settings given;
  for (const OptionGroup& group : option_table()) {
    for (const Option& option : group.options) {
      if (is_one_of(option.name, "threads quiet json")) continue;
      const bool is_path = option.value.ends_with("FILE") || option.value == "FOLDER";
      const Words values = arguments.texts(option.name);
      given.emplace("--" + option.name,
                    std::to_string(values.size()) + (is_path ? "" : join(values, " ")));
    }
  }
  processes.require_same(given);
}

ExitCode run_command(const Processes& processes, const Words& words) {
  const Command* command = find_command(words, 0);
  if (command == nullptr) refuse_command(words);
  Arguments arguments = parse_command_line(*command, {words.begin() + 1, words.end()});
  require_same_command(processes, arguments);
  const std::vector<std::string> warnings = apply_configs(processes, arguments);
  Console console(processes.is_root(), arguments.flag("quiet"), arguments.flag("json"));
  console.warn(warnings);
  if (processes.count() == 1 && launcher_process() == 1) {
    console.warn(
        "several processes were started, but each runs alone. For one shared run, use the mpirun "
        "of the MPI that symnmf was built with, or srun --mpi=pmix");
  }
  const Context context{processes, arguments, console};
  const Outcome outcome = command->run(context);
  context.processes.on_root([&] { console.conclude(outcome); });
  return outcome.exit_code;
}

#ifndef SYMNMF_HAS_MPI
/// Without MPI there is nobody to agree with.
struct Session {
  static Processes world() { return {}; }
  static int succeed(int exit_code) { return exit_code; }
  static int fail(int exit_code, const std::function<void()>& report) {
    report();
    return exit_code;
  }
};
#endif

int run_in_session(const Words& words) {
  const Command* command = find_command(words, 0);
  survive_failed_writes();
  if (command != nullptr && command->saves_on_signal) catch_stop_signals();
  const Session session;
  const auto fail = [&](ExitCode code, const std::string& message) {
    return session.fail(code, [&] { print_error(message); });
  };
  try {
    return session.succeed(run_command(session.world(), words));
  } catch (const InputError& error) {
    return fail(kBadInput, error.what());
  } catch (const std::bad_alloc&) {
    return fail(kFailed,
                fmt::format("process {} ran out of memory. Use more nodes, or --precision single",
                            session.world().process()));
  } catch (const std::exception& error) {
    return fail(kFailed, error.what());
  }
}

}  // namespace
}  // namespace symnmf::cli

int main(int argc, char** argv) {
  using namespace symnmf::cli;
  try {
    const Words words(argv + 1, argv + argc);
    const std::optional<std::string> text = requested_text(words);
    if (!text) return run_in_session(words);
    if (symnmf::launcher_process().value_or(0) == 0) print(*text);
    return kFinished;
  } catch (const std::exception& error) {
    print_error(error.what());
    return kFailed;
  }
}
