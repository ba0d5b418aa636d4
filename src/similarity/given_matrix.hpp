#pragma once

#include "similarity/build.hpp"

namespace symnmf {

/// Makes a square table that was given as M symmetric, and its entries similarities. Missing ones
/// stay so, unless their mirror image is known. `warns` is for a table that should have been
/// symmetric. Collective.
void make_symmetric_similarities(const Communicator& comm, BuiltMatrix& built, bool warns);

/// Refuses the missing entries that are left, makes them 0, or leaves them to be skipped, as the
/// options say. Collective.
void treat_missing(const Communicator& comm, BuiltMatrix& built, const FirstMissing& first);

}  // namespace symnmf
