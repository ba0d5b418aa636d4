#pragma once

// The rivals that the paper compares BSUM with.

#include "solver/method.hpp"

namespace symnmf {

/// Newton copies M by multiplying it with this many columns of the identity at a time.
inline constexpr Index kNewtonSlab = 64;

/// Kuang, Ding and Park's alternating nonnegative least squares on ‖M − WHᵀ‖² + α‖W − H‖².
std::unique_ptr<Method> make_anls(const Problem& problem);

/// Kuang, Ding and Park's projected Newton-like method, for one process. Throws InputError if the
/// problem is too large for it.
std::unique_ptr<Method> make_newton(const Problem& problem);

/// Huang, Sidiropoulos and Swami's reduced eigendecomposition and rotation.
std::unique_ptr<Method> make_revd(const Problem& problem);

}  // namespace symnmf
