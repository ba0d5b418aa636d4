#include "harness.hpp"

#include <sys/mman.h>
#include <unistd.h>
#include <zip.h>

#include <cmath>
#include <stdexcept>

#include "host/limits.hpp"
#include "io/binary/stored_matrix.hpp"
#include "io/read_table.hpp"
#include "io/text/read_truth.hpp"
#include "matrix/nonzeros.hpp"
#include "options/config_file.hpp"

namespace symnmf {

/// Stands in for the host's limits. libFuzzer then reports any large allocation that isn't checked.
std::vector<Pool> memory_pools(const std::filesystem::path& /*root*/) {
  return {{"to a fuzzer", "", 20e6}};
}

namespace fuzz {
namespace {

const Communicator& self() {
  static const Communicator comm;
  return comm;
}

void require(bool promise, const char* otherwise) {
  if (!promise) throw std::logic_error(otherwise);
}

std::string as_file(const std::string& input) {
  static const int file = memfd_create("input", 0);
  require(
      ftruncate(file, 0) == 0 && pwrite(file, input.data(), input.size(), 0) == std::ssize(input),
      "cannot write the input");
  return "/proc/self/fd/" + std::to_string(file);
}

/// The input's length picks the options, so that any ordinary file is a seed.
ReadOptions options_for(const std::string& input) {
  const std::size_t bits = input.size();
  ReadOptions options;
  options.samples = (bits & 1) != 0;
  options.precision = bits % 5 == 0 ? Precision::Single : Precision::Double;
  if (bits % 7 < 2) options.header = bits % 7 == 0;
  if (bits % 11 < 2) options.row_names = bits % 11 == 0;
  options.bipartite = bits % 13 == 0;
  if (bits % 17 == 0) options.columns = {"2", "1", "weight"};
  if (bits % 19 == 0) options.encoding = "cp932";
  return options;
}

void check(const io::FileTable& file) {
  const Table& table = file.table;
  require(table.rows() > 0 && table.columns > 0, "an empty table");
  require(file.facts.ids.size() == 0 || file.facts.ids.size() == table.rows(),
          "ids don't match the rows");
  for (Index i = 0; i < table.rows(); ++i) {
    for_each_nonzero(table, i, [&](Index j, double value) {
      require(j >= 0 && j < table.columns, "a column out of range");
      require(std::isfinite(value), "a value that is not finite");
    });
  }
}

void read_text_as(const std::string& format, const std::string& input) {
  ReadOptions options = options_for(input);
  options.format = format;
  check(io::read_text(self(), as_file(input), options));
}

void read_binary(const std::string& input, const std::function<io::StoredMatrix()>& open) {
  ReadOptions options = options_for(input);
  options.transpose = input.size() % 3 == 0;
  check(io::load_matrix(self(), "input", open, options));
}

}  // namespace

void matrix_market(const std::string& input) { read_text_as("mtx", input); }
void table(const std::string& input) { read_text_as("", input); }
void edge_list(const std::string& input) { read_text_as("edges", input); }
void pajek(const std::string& input) { read_text_as("pajek", input); }
void gml(const std::string& input) { read_text_as("gml", input); }
void graphml(const std::string& input) { read_text_as("graphml", input); }
void metis(const std::string& input) { read_text_as("metis", input); }
void konect(const std::string& input) { read_text_as("konect", input); }

/// A checksum would stop nearly every change of an archive, so the input is its parts, between
/// NULs.
void xlsx(const std::string& input) {
  const std::string path =
      std::filesystem::temp_directory_path() / ("symnmf-fuzz-" + std::to_string(getpid()));
  zip_t* archive = zip_open(path.c_str(), ZIP_CREATE | ZIP_TRUNCATE, nullptr);
  require(archive != nullptr, "cannot write the input");
  std::string_view rest = input;
  for (const char* name :
       {"xl/_rels/workbook.xml.rels", "xl/workbook.xml", "xl/a", "xl/b", "xl/c"}) {
    const std::string_view part = rest.substr(0, rest.find('\0'));
    rest.remove_prefix(std::min(part.size() + 1, rest.size()));
    const zip_int64_t index =
        zip_file_add(archive, name, zip_source_buffer(archive, part.data(), part.size(), 0), 0);
    zip_set_file_compression(archive, index, ZIP_CM_STORE, 0);
  }
  require(zip_close(archive) == 0, "cannot write the input");
  const std::unique_ptr<const char, int (*)(const char*)> removed(path.c_str(), unlink);
  check(io::read_text(self(), io::open_sheet(path, ""), options_for(input)));
}

void truth(const std::string& input) {
  std::vector<std::string> ids;
  if (input.size() % 2 == 0) ids = {"1", "2", "a", "b"};
  const io::Truth truth = io::read_truth(Communicator(), as_file(input), 4, NameList(ids));
  require(truth.classes.size() == 4, "classes don't match the rows");
  for (const Index k : truth.classes) {
    require(k >= -1 && k < 4, "a class out of range");
  }
}

void npy(const std::string& input) {
  read_binary(input, [&] { return io::open_npy(io::memory_bytes({input.begin(), input.end()})); });
}

void matlab5(const std::string& input) {
  read_binary(input, [&] {
    return io::open_matlab5(io::memory_bytes({input.begin(), input.end()}), "");
  });
}

void config(const std::string& input) { cli::parse_config(input); }

int run(void (*parser)(const std::string&), const std::string& input) {
  try {
    parser(input);
  } catch (const InputError& error) {
    require(*error.what() != '\0', "a refusal without a message");
  }
  return 0;
}

}  // namespace fuzz
}  // namespace symnmf
