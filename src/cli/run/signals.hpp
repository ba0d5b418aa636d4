#pragma once

namespace symnmf::cli {

/// Makes a closed pipe or a limit on file sizes an error of the write, not the end of the process.
void survive_failed_writes();

/// From now on USR1, TERM, INT and HUP ask for a stop. Until the first call of `stop_is_requested`
/// there is nothing to save, so the process waits only a few seconds for that, and then exits.
void catch_stop_signals();

/// Whether this process has had such a signal.
bool stop_is_requested();

}  // namespace symnmf::cli
