#pragma once

// Rescalings of samples and of M, in place, and the measures that they need. All are collective.

#include "comm/communicator.hpp"
#include "matrix/table.hpp"
#include "symnmf/build.hpp"

namespace symnmf {

/// Aᵀ1.
std::vector<double> column_sums(const Communicator& comm, const Table& A);

/// The largest |value| of the whole table.
double largest_magnitude(const Communicator& comm, const Table& table);

/// Divides a table by a power of two if squared distances would overflow or vanish. Returns that
/// exponent, or 0.
int bring_into_range(const Communicator& comm, Table& A);

/// Gives each row of a dense table the mean 0, and scales it down. A constant row becomes exactly
/// zero.
void centre_rows(Table& A);

/// Gives each row unit length. Returns the number of zero rows, which stay so.
Index normalize_rows(const Communicator& comm, Table& A);

/// τ for clustering. Only rows far below the mean degree need it, so it grows with `spread`, the
/// degrees' squared coefficient of variation. It has a cap, since a few hubs must not decide it.
double regularization_for(double spread);

/// Normalises M as the options say; if `factored`, A becomes D^-½ A. An empty row stays empty.
/// Throws InputError if any other row sum isn't positive. Sets the default of `regularization`, and
/// the degrees and the shift of `used`.
void normalize(const Communicator& comm, Table& table, bool factored, BuildOptions& options,
               RowScales& used);

}  // namespace symnmf
