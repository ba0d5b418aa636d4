#pragma once

// Rows as they travel between nodes, with their global indices and without their padding: a record
// (i, row) for each row, or a record (i, j, value) for each nonzero.

#include <vector>

#include "kernels/row_array.hpp"

namespace symnmf {

enum class RecordKind { Rows, Entries };

Index record_bytes(RecordKind kind, Index columns, Precision precision);
/// The bytes of all records of `rows`.
Index packed_bytes(RecordKind kind, const ListedRows& rows);
void pack(RecordKind kind, const ListedRows& rows, Index first_row, std::byte* records);

/// The first record from number `record` on that begins a row; `count` if there is none.
Index next_row_start(RecordKind kind, const std::byte* records, Index record, Index count,
                     const RowArray& shape);
/// Writes whole rows to `all`, row i at `positions[i]` or, without positions, at i. Appends their
/// indices to `rows`, which must have the capacity.
void unpack(RecordKind kind, const std::byte* records, Index count, RowList positions,
            const RowArray& all, std::vector<std::int32_t>& rows);

}  // namespace symnmf
