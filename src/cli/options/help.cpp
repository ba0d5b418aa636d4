#include "options/help.hpp"

#include <set>

#include "output/outcome.hpp"
#include "output/plain_text.hpp"
#include "symnmf/text.hpp"

namespace symnmf::cli {
namespace {

constexpr const char* kPurpose = "symmetric nonnegative matrix factorization on distributed memory";
constexpr const char* kDescription =
    "symnmf finds a nonnegative n-by-r matrix X such that X X' is close to a symmetric matrix M. "
    "The largest entry in each row of X gives that row's cluster. It runs alone, under mpirun or "
    "under srun.";

const std::vector<std::pair<ExitCode, std::string>> kExitCodes{
    {kFinished, "Finished, at a limit too."},
    {kBadInput, "Bad options or input."},
    {kInterrupted, "Stopped by a signal, with the checkpoint written."},
    {kFailed, "Anything else."}};

std::string roff(const std::string& text) {
  std::string escaped = text.starts_with('.') ? "\\&" : "";
  for (const char c : text) {
    escaped += c == '-' ? "\\-" : c == '\'' ? "\\(aq" : c == '\\' ? "\\e" : std::string(1, c);
  }
  return escaped;
}

std::string roff_item(const std::string& tag, const std::string& text) {
  return ".TP\n\\fB" + roff(tag) + "\\fR\n" + roff(text) + '\n';
}

/// Options that an earlier command has described are only named.
std::string roff_command(const Command& command, std::set<std::string>& described) {
  std::string page =
      ".SH \"SYMNMF " + upper_case(command.name) + "\"\n" + roff(command.description) + '\n';
  std::vector<std::string> known;
  for (const OptionGroup& group : command.groups()) {
    std::string items;
    for (const Option& option : group.options) {
      if (described.insert(option.name + option.help).second) {
        items += roff_item(option.synopsis(), option.help);
      } else {
        known.push_back("--" + option.name);
      }
    }
    if (!items.empty()) page.append(".SS \"" + group.title + "\"\n") += items;
  }
  if (!known.empty()) page += ".SS \"Options as above\"\n" + roff(join(known, ", ")) + '\n';
  page += ".SS Examples\n";
  for (const Example& example : command.examples) {
    page += ".TP\n" + roff(example.purpose) + ":\n\\fB" + roff(example.line) + "\\fR\n";
  }
  return page;
}

/// A branch that sets `words` and `paths` for the word after an option, or after anything else.
std::string bash_branch(const std::string& pattern, const Option& option) {
  const char* paths = option.value.ends_with("FILE")     ? "-f"
                      : option.value.ends_with("FOLDER") ? "-d"
                                                         : "";
  return "        " + pattern + ") words='" + join(option.words(), " ") + "' paths='" + paths +
         "' ;;\n";
}

std::string bash_command(const Command& command) {
  std::string branches;
  std::vector<std::string> names;
  for (const Option& option : command.options()) {
    names.push_back("--" + option.name);
    if (option.is_flag()) continue;
    const std::string letter = option.letter != 0 ? std::string{'|', '-', option.letter} : "";
    branches += bash_branch(names.back() + letter, option);
  }
  return "    " + command.name + ")\n      options='" + join(names, " ") +
         "'\n      case $previous in\n" + branches +
         bash_branch("*", *command.find(command.operands.front())) + "      esac ;;\n";
}

}  // namespace

std::string version_line() { return "symnmf " SYMNMF_VERSION "\n"; }

std::string program_help(const std::vector<Command>& commands) {
  constexpr std::size_t kIndent = 14;
  std::string text = "Usage: symnmf COMMAND [OPTIONS]\n\n" + paragraph("", kDescription, 0);
  text += "\nCommands:\n";
  for (const Command& command : commands) {
    text += paragraph("  " + command.name, command.purpose, kIndent);
  }
  text += paragraph("  manual", "Print the man page", kIndent) +
          paragraph("  completion", "Print the bash completion", kIndent) +
          paragraph("  --version", "Print the version", kIndent) + "\nExamples:\n";
  for (const Command& command : {commands[0], commands[1]}) {
    for (const Example& example : command.examples) text += "  " + example.line + '\n';
  }
  text += "\nExit codes:\n";
  for (const auto& [code, meaning] : kExitCodes) {
    text += paragraph("  " + std::to_string(code), meaning, kIndent);
  }
  return text + "\n'symnmf COMMAND --help' gives a command's options and examples.\n";
}

std::string command_help(const Command& command) {
  constexpr std::size_t kIndent = 26;
  std::string text = command.usage_line() + "\n\n" + paragraph("", command.description, 0);
  for (const OptionGroup& group : command.groups()) {
    text += '\n' + group.title + ":\n";
    for (const Option& option : group.options) {
      text += paragraph("  " + option.synopsis(), option.help, kIndent);
    }
  }
  text += "\nExamples:\n";
  for (const Example& example : command.examples) {
    text += "  # " + example.purpose + "\n  " + example.line + '\n';
  }
  return text;
}

std::string manual(const std::vector<Command>& commands) {
  std::string page =
      ".TH SYMNMF 1 \"\" \"symnmf " SYMNMF_VERSION "\" \"User Commands\"\n.nh\n.ad l\n";
  page += ".SH NAME\nsymnmf \\- " + std::string(kPurpose) + "\n.SH SYNOPSIS\n.nf\n";
  for (const Command& command : commands) {
    page += "\\fBsymnmf " + command.name + "\\fR " + roff(command.usage) + " [OPTIONS]\n";
  }
  page += "\\fBsymnmf manual\\fR | \\fBcompletion\\fR | \\fB\\-\\-version\\fR\n";
  page += ".fi\n.SH DESCRIPTION\n" + roff(kDescription) + '\n';
  std::set<std::string> described;
  for (const Command& command : commands) page += roff_command(command, described);
  page += ".SH \"EXIT STATUS\"\n";
  for (const auto& [code, meaning] : kExitCodes) page += roff_item(std::to_string(code), meaning);
  return page + ".SH \"SEE ALSO\"\n.BR mpirun (1),\n.BR srun (1)\n";
}

std::string bash_completion(const std::vector<Command>& commands) {
  std::string branches;
  std::string names;
  for (const Command& command : commands) {
    branches += bash_command(command);
    names += command.name + " ";
  }
  return R"script(# shellcheck shell=bash
_symnmf() {
  local current=${COMP_WORDS[COMP_CWORD]} previous=${COMP_WORDS[COMP_CWORD - 1]}
  local options='--help --version' words='' paths=''
  # Bash splits --name=value into three words.
  [[ $previous == = ]] && previous=${COMP_WORDS[COMP_CWORD - 2]}
  [[ $current == = ]] && current=''
  case ${COMP_WORDS[1]} in
)script" +
         branches + "  esac\n  ((COMP_CWORD == 1)) && words='" + names +
         R"script(manual completion' paths=''
  [[ $current == -* ]] && words=$options paths=''
  mapfile -t COMPREPLY < <(compgen ${paths:+"$paths"} -W "$words" -- "$current")
}
complete -o filenames -F _symnmf symnmf
)script";
}

}  // namespace symnmf::cli
