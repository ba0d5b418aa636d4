#include "matrix/exchange/records.hpp"

#include <algorithm>
#include <cstring>

namespace symnmf {
namespace {

template <class T>
struct EntryRecord {
  std::int32_t row;
  std::int32_t column;
  T value;
};

/// Records of both kinds begin with the row's index.
std::int32_t index_in(const std::byte* record) {
  std::int32_t row = 0;
  std::memcpy(&row, record, sizeof row);
  return row;
}

}  // namespace

Index record_bytes(RecordKind kind, Index columns, Precision precision) {
  return kind == RecordKind::Rows ? 4 + columns * value_bytes(precision)
                                  : 8 + value_bytes(precision);
}

Index packed_bytes(RecordKind kind, const ListedRows& rows) {
  const RowArray& values = rows.values;
  const Index bytes = record_bytes(kind, values.columns(), values.precision());
  if (kind == RecordKind::Rows) return bytes * rows.size();
  return with_type(values.precision(), [&]<class T>(T) {
    return bytes * std::count_if(values.row<T>(0), values.row<T>(rows.size()),
                                 [](T value) { return value != 0; });
  });
}

void pack(RecordKind kind, const ListedRows& rows, Index first_row, std::byte* records) {
  const RowArray& values = rows.values;
  const Index bytes = record_bytes(kind, values.columns(), values.precision());
  with_type(values.precision(), [&]<class T>(T) {
    for (Index m = 0; m < rows.size(); ++m) {
      const auto i = static_cast<std::int32_t>(first_row + rows.rows[m]);
      const T* row = values.row<T>(m);
      if (kind == RecordKind::Rows) {
        std::memcpy(records, &i, 4);
        std::memcpy(records + 4, row, bytes - 4);
        records += bytes;
        continue;
      }
      for (std::int32_t j = 0; j < values.columns(); ++j) {
        if (row[j] == 0) continue;
        const EntryRecord<T> entry{i, j, row[j]};
        std::memcpy(records, &entry, sizeof entry);
        records += bytes;
      }
    }
  });
}

Index next_row_start(RecordKind kind, const std::byte* records, Index record, Index count,
                     const RowArray& shape) {
  const Index bytes = record_bytes(kind, shape.columns(), shape.precision());
  const auto row_of = [&](Index k) { return index_in(records + k * bytes); };
  while (record > 0 && record < count && row_of(record) == row_of(record - 1)) ++record;
  return record;
}

void unpack(RecordKind kind, const std::byte* records, Index count, RowList positions,
            const RowArray& all, std::vector<std::int32_t>& rows) {
  const Index bytes = record_bytes(kind, all.columns(), all.precision());
  with_type(all.precision(), [&]<class T>(T) {
    for (Index k = 0; k < count; ++k, records += bytes) {
      const std::int32_t i = index_in(records);
      T* row = all.row<T>(positions.empty() ? i : positions[i]);
      if (k == 0 || i != rows.back()) {
        rows.push_back(i);
        std::fill(row + (kind == RecordKind::Rows ? all.columns() : 0), row + all.stride(), T{0});
      }
      if (kind == RecordKind::Rows) {
        std::memcpy(row, records + 4, bytes - 4);
      } else {
        EntryRecord<T> entry{};
        std::memcpy(&entry, records, sizeof entry);
        row[entry.column] = entry.value;
      }
    }
  });
}

}  // namespace symnmf
