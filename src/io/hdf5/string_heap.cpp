#include <array>
#include <bit>

#include "io/hdf5/spread_file.hpp"

namespace symnmf::io::hdf5 {
namespace {

static_assert(std::endian::native == std::endian::little);

/// A collection and each of its objects begin with two words: what it is, and its size.
constexpr Index kHeaderBytes = 16;
constexpr Index kSignatureAndVersion = 0x01'4C4F4347;  // "GCOL", 1.
constexpr Index kLeastCollection = 4096;
/// Readers load a whole collection. This also keeps its objects' numbers within their 16 bits.
constexpr Index kFullCollection = Index{1} << 16;

Index object_bytes(std::string_view text) { return kHeaderBytes + (std::ssize(text) + 7) / 8 * 8; }

/// Calls `visit(begin, end, bytes)` for the names of each collection. It ends in a free object.
template <class Visit>
void for_each_collection(const NameList& names, const Visit& visit) {
  for (Index end = 0; end < names.size();) {
    const Index begin = end;
    Index bytes = 2 * kHeaderBytes;
    while (end < names.size() && bytes < kFullCollection) bytes += object_bytes(names[end++]);
    visit(begin, end, std::max(bytes, kLeastCollection));
  }
}

}  // namespace

Index heap_bytes(const NameList& names) {
  Index all = 0;
  for_each_collection(names, [&](Index, Index, Index bytes) { all += bytes; });
  return all;
}

void write_heap(const NameList& names, const Sink& sink) {
  for_each_collection(names, [&](Index begin, Index end, Index bytes) {
    std::string collection(bytes, '\0');
    bytes_of(std::array{kSignatureAndVersion, bytes}).copy(collection.data(), kHeaderBytes);
    Index at = kHeaderBytes;
    for (Index k = begin; k < end; at += object_bytes(names[k++])) {
      bytes_of(std::array{k - begin + 1, std::ssize(names[k])}).copy(&collection[at], kHeaderBytes);
      names[k].copy(&collection[at + kHeaderBytes], names[k].size());
    }
    bytes_of(std::array{Index{0}, bytes - at}).copy(&collection[at], kHeaderBytes);
    sink(collection);
  });
}

void write_references(const NameList& names, Index heap_offset, const Sink& sink) {
  for_each_collection(names, [&](Index begin, Index end, Index bytes) {
    std::vector<std::uint32_t> words;  // The length, the collection's offset, and the number in it.
    for (Index k = begin; k < end; ++k) {
      for (const Index word : {std::ssize(names[k]), heap_offset, heap_offset >> 32, k - begin + 1})
        words.push_back(static_cast<std::uint32_t>(word));
    }
    sink(bytes_of(words));
    heap_offset += bytes;
  });
}

}  // namespace symnmf::io::hdf5
