// libmatio is not used because it reads a sparse variable only whole, and because Debian links it
// to the serial HDF5, whose symbols clash with the parallel one's.

#include <array>

#include "io/binary/container.hpp"

namespace symnmf::io {
namespace {

constexpr Index kHeaderBytes = 128;
constexpr Index kTagBytes = 8;
constexpr int kDeepestStructure = 8;
constexpr Index kMostInflation = 1032;  ///< Deflate never shrinks its input by more.

// Types of data element.
constexpr Index kUint8 = 2;
constexpr Index kInt32 = 5;
constexpr Index kMatrix = 14;
constexpr Index kCompressed = 15;

// Classes of array, and flags beside them.
constexpr Index kCellClass = 1;
constexpr Index kStructClass = 2;
constexpr Index kCharClass = 4;
constexpr Index kSparseClass = 5;
constexpr Index kLastNumericClass = 15;
constexpr Index kOpaqueClass = 17;
constexpr Index kLogicalFlag = 0x200;
constexpr Index kComplexFlag = 0x800;

[[noreturn]] void fail_damaged_matlab(const std::string& cause) {
  refuse("the MAT-file is damaged: {}", cause);
}

struct Element {
  Index type = 0;
  Index offset = 0;  ///< Of the content.
  Index bytes = 0;
};

/// Walks over the data elements that lie between two offsets.
class Cursor {
 public:
  Cursor(ByteSource source, bool big_endian, Index begin, Index end)
      : source_(std::move(source)), big_endian_(big_endian), next_(begin), end_(end) {}

  bool at_end() const { return end_ - next_ < kTagBytes; }

  Element next() {
    if (at_end()) fail_damaged_matlab("a variable lacks one of its parts");
    const Index type = word(next_);
    // A small element has its size in the upper half of the type, and its content in the tag.
    const bool is_small = (type >> 16) != 0;
    const Element element = is_small ? Element{type & 0xffff, next_ + 4, type >> 16}
                                     : Element{type, next_ + kTagBytes, word(next_ + 4)};
    source_.require(element.offset, static_cast<double>(element.bytes));
    if (element.bytes > (is_small ? 4 : end_ - element.offset))
      fail_damaged_matlab("a part of a variable is larger than the whole");
    const Index padding = element.type == kCompressed ? 0 : -element.bytes & (kTagBytes - 1);
    next_ = element.offset + (is_small ? 4 : element.bytes + padding);
    return element;
  }

  Cursor inside(const Element& element) const {
    return {source_, big_endian_, element.offset, element.offset + element.bytes};
  }

  /// Stands before the one element that a compressed element holds.
  Cursor inflated(const Element& element) const {
    const Index most = element.bytes * kMostInflation;
    const Cursor peek(inflated_bytes(source_, element.offset, most), big_endian_, 0, most);
    const Index size = std::min(kTagBytes + peek.word(4), most);
    return {inflated_bytes(source_, element.offset, size), big_endian_, 0, size};
  }

  std::string text(const Element& element) const {
    constexpr Index kLongestText = Index{1} << 20;
    if (element.bytes > kLongestText) fail_damaged_matlab("a name is absurdly long");
    return source_.read_text(element.offset, element.bytes);
  }

  std::vector<Index> words(const Element& element) const {
    constexpr Index kMostWords = 64;
    if (element.bytes < 4 || element.bytes > 4 * kMostWords)
      fail_damaged_matlab("a header is malformed");
    std::vector<Index> values(element.bytes / 4);
    for (Index i = 0; i < std::ssize(values); ++i) values[i] = word(element.offset + 4 * i);
    return values;
  }

  /// A vector, unless it is given a `shape`.
  Array array(const Element& element, std::optional<Shape> shape = std::nullopt) const {
    // MATLAB stores values in the smallest type that holds them, whatever their class.
    constexpr std::array<std::string_view, 14> kTypes{"",   "i1", "u1", "i2", "u2", "i4", "u4",
                                                      "f4", "",   "f8", "",   "",   "i8", "u8"};
    const std::string type(element.type < std::ssize(kTypes) ? kTypes[element.type] : "");
    if (type.empty())
      fail_damaged_matlab(
          fmt::format("a variable has values of the unknown type {}", element.type));
    const Index count = element.bytes / (type[1] - '0');
    if (shape && (count / shape->columns != shape->rows || count % shape->columns != 0))
      fail_damaged_matlab("a variable doesn't hold as many values as its size says");
    return packed_array(source_, element.offset, (big_endian_ ? ">" : "<") + type,
                        shape.value_or(Shape{count, 1}));
  }

 private:
  Index word(Index offset) const {
    std::uint32_t value = 0;
    source_.read(offset, &value, 4);
    return big_endian_ ? __builtin_bswap32(value) : value;
  }

  ByteSource source_;
  bool big_endian_;
  Index next_;
  Index end_;
};

/// `parts` stands just after the variable's name.
StoredMatrix open_variable(Cursor parts, Index flags, Shape shape) {
  const bool is_logical = (flags & kLogicalFlag) != 0;
  const Element first = parts.next();
  // Octave gives a sparse logical the class of a dense one.
  const bool is_octave_sparse = is_logical && first.type == kInt32 && !parts.at_end();
  if ((flags & 0xff) != kSparseClass && !is_octave_sparse)
    return {StoredMatrix::Layout::Dense, shape, true, parts.array(first, shape.transposed())};
  const Array starts = parts.array(parts.next());
  double entries = 0;
  if (starts.shape.rows > 0) starts.read({starts.shape.rows - 1, 0, 1, 1}, &entries);
  Element values = parts.next();
  // MATLAB tags the bytes of a sparse logical as doubles.
  if (is_logical && static_cast<double>(values.bytes) < 2 * entries) values.type = kUint8;
  return {StoredMatrix::Layout::Compressed,
          shape,
          true,
          parts.array(values),
          starts,
          parts.array(first)};
}

std::string defect_of_class(Index flags) {
  const Index array_class = flags & 0xff;
  if (array_class == kCellClass) return "a cell array";
  if (array_class == kStructClass) return "a structure";
  if (array_class == kCharClass) return "text";
  if (array_class < kSparseClass || array_class > kLastNumericClass) return "an object or a table";
  return (flags & kComplexFlag) != 0 ? "complex" : "";
}

/// Adds the variable whose parts these are. A field has no name of its own, and is called `name`.
void list_variable(Cursor parts, std::string name, int depth, std::vector<Member>& members) {
  if (parts.at_end()) return;
  const Index flags = parts.words(parts.next())[0];
  std::vector<Index> dimensions;
  if ((flags & 0xff) != kOpaqueClass) dimensions = parts.words(parts.next());
  name += parts.text(parts.next());
  if (name.empty()) return;  // MATLAB's own workspace for objects.
  const Shape shape = shape_of(dimensions);
  members.push_back({name, dimensions, defect_of_class(flags),
                     [=] { return open_variable(parts, flags, shape); }});

  const bool is_one_structure =
      (flags & 0xff) == kStructClass && dimensions == std::vector<Index>{1, 1};
  if (!is_one_structure || depth == kDeepestStructure) return;
  const Index name_bytes = parts.words(parts.next())[0];
  const std::string names = parts.text(parts.next());
  for (Index at = 0; name_bytes > 0 && at < std::ssize(names); at += name_bytes) {
    const std::string padded = names.substr(at, name_bytes);
    list_variable(parts.inside(parts.next()), name + "." + padded.substr(0, padded.find('\0')),
                  depth + 1, members);
  }
}

}  // namespace

StoredMatrix open_matlab5(const ByteSource& file, const std::string& dataset) {
  const std::string order = file.size() < kHeaderBytes ? "" : file.read_text(kHeaderBytes - 2, 2);
  if (order != "IM" && order != "MI")
    refuse("it is cut short, or no MAT-file of version 5 or later; save it with save -v7");
  std::vector<Member> members;
  Cursor variables(file, order == "MI", kHeaderBytes, file.size());
  while (!variables.at_end()) {
    Element element = variables.next();
    Cursor holder = variables;
    if (element.type == kCompressed) {
      holder = variables.inflated(element);
      element = holder.next();
    }
    if (element.type != kMatrix) fail_damaged_matlab("it holds something that is no variable");
    list_variable(holder.inside(element), "", 0, members);
  }
  return open_member(choose_member(members, dataset), "MATLAB variable");
}

}  // namespace symnmf::io
