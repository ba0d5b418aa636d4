#pragma once

// Collective operations that move a table's values between processes.

#include "matrix/assembly.hpp"

namespace symnmf {

/// Each checks first that the memory is there. The dense table is zero; the sparse one has no rows
/// yet, but room for them and for this process's `nonzeros`.
Table allocate_dense(const Communicator& comm, const Partition& partition, Index columns,
                     Precision precision);
Table allocate_sparse(const Communicator& comm, const Partition& partition, Index columns,
                      Index nonzeros);

/// The transpose, dense or sparse as `table` is, with its rows dealt by `partition`.
Table transpose(const Communicator& comm, const Table& table, const Partition& partition);

/// The same matrix with its rows dealt by `partition`. Free if they already are.
Table repartition(const Communicator& comm, Table table, const Partition& partition);

Table copy_of(const Communicator& comm, const Table& table);
/// A table of the listed own rows, which stay with their process.
Table select_rows(const Communicator& comm, const Table& table, std::span<const std::int32_t> own);

/// Each returns its argument if it already has that form.
Table to_dense(const Communicator& comm, Table table, Precision precision);
Table to_sparse(const Communicator& comm, Table table);

}  // namespace symnmf
