// Each process and thread parses its own range of a text, wherever the cuts fall.

#include <fmt/core.h>
#include <zlib.h>

#include <map>
#include <random>

#include "io/text/text_files.hpp"
#include "kernels/threads.hpp"
#include "symnmf/files.hpp"

namespace symnmf::testing {
namespace {

using ::testing::HasSubstr;

class Ranges : public TextFiles {
 protected:
  std::string write_gzipped(const std::string& content) {
    std::string path = write("");
    world().on_root([&] {
      gzFile file = gzopen(path.c_str(), "wb1");
      gzwrite(file, content.data(), content.size());
      gzclose(file);
    });
    return path;
  }
  /// Calls `check` with the file as it is, and gzipped, which the root must deal out.
  void in_both_forms(const std::string& content,
                     const std::function<void(const std::string&)>& check) {
    check(write(content));
    check(write_gzipped(content));
  }
  static std::string refusal_at(const std::string& path) {
    return refusal_of([&] { io::read_text(world(), path, {}); });
  }

  std::mt19937 random{7};
  ThreadLimit limit{3};
};

/// An edge list, and what it means.
struct Listing {
  std::string text = "source,target,weight\n";
  Names ids;
  std::map<std::pair<std::string, std::string>, double> weights;

  void add(const std::string& source, const std::string& target, double weight, const char* end) {
    for (const std::string& id : {source, target}) {
      if (std::ranges::find(ids, id) == ids.end()) ids.push_back(id);
      text += id.find_first_of(",\n") == id.npos ? id + ',' : '"' + id + "\",";
    }
    text += fmt::format("{}{}", weight, end);
    weights[{source, target}] += weight;
  }
  void expect_in(const Reading& reading) const {
    ASSERT_EQ(reading.ids, ids);
    Rows rows(ids.size(), std::vector<double>(ids.size()));
    const auto row_of = [&](const auto& id) { return std::ranges::find(ids, id) - ids.begin(); };
    for (const auto& [ends, weight] : weights)
      rows[row_of(ends.first)][row_of(ends.second)] = weight;
    EXPECT_EQ(reading.rows, rows);
  }
};

TEST_F(Ranges, CutInsideLineEndsQuotesAndCharacters) {
  const Names names{"ann", "Zoë", "東京", "b, c", "12", "two\nlines", "x\n\n# y\nz"};
  const std::array ends{"\n", "\r\n", "\r", "\r\n\r\n# note\r\n"};
  for (int trial = 0; trial < 60; ++trial) {
    Listing listing;
    const std::size_t used = trial % 2 == 0 ? 5 : names.size();
    for (int k = 0; k < 40; ++k) {
      const std::string& source = names[random() % (k < 8 ? used : 5)];
      listing.add(source, names[random() % 4], 0.5 * (1 + k), ends[random() % ends.size()]);
    }
    SCOPED_TRACE(listing.text);
    in_both_forms(listing.text, [&](const auto& path) { listing.expect_in(read_whole(path)); });
  }
}

TEST_F(Ranges, NamesKeepTheOrderOfTheFileOverThreadsThatMetOnlyNumbers) {
  Listing listing;
  for (int k = 0; k < 100'000; ++k) {
    const auto id = [&] {
      return fmt::format("{}{}", k / 20'000 == 3 ? "n" : "", random() % (2 + k / 2000));
    };
    const std::string source = id();
    listing.add(source, id(), 1 + k % 3, "\n");
  }
  in_both_forms(listing.text, [&](const auto& path) { listing.expect_in(read_whole(path)); });
}

TEST_F(Ranges, NumbersAscendWhetherCloseOrFarApart) {
  for (const Index step : {Index{1}, Index{1000}, Index{40'000'000}, Index{1} << 40}) {
    Listing listing;
    for (Index i = 0; i < 50; ++i) listing.ids.push_back(std::to_string(3 + i * step));
    for (int k = 0; k < 60'000; ++k) {
      const std::string source = listing.ids[random() % 50];
      listing.add(source, std::string(listing.ids[random() % 50]), 2, "\n");
    }
    listing.expect_in(read(listing.text));
  }
}

TEST_F(Ranges, FarApartNumbersAreSortedByAllProcesses) {
  constexpr Index kNodes = 30'000;
  const auto id_of = [](Index row) { return std::to_string((row - 100) * 1'000'003'000); };
  std::string text;
  for (Index k = 0; k < kNodes; ++k) {
    const Index row = k * 7919 % kNodes;
    text += id_of(row) + " " + id_of((row + 1) % kNodes) + (row % 3 == 0 ? ".0\n" : "\n");
  }
  const io::FileTable file = io::read_text(world(), write(text), {});
  const NameList& ids = file.facts.ids;
  const Index first_id = world().partition_of(ids.size()).begin(world().process());
  ASSERT_EQ(file.table.rows(), kNodes);
  EXPECT_LT(ids.size(), 1.5 * kNodes / world().processes());
  for (Index k = 0; k < ids.size(); ++k) EXPECT_EQ(ids[k], id_of(first_id + k));
  Index row = file.table.partition.begin(world().process());
  for (const Index column : file.table.sparse().indices) EXPECT_EQ(column, ++row % kNodes);
}

TEST_F(Ranges, PlainPairsOfEveryLengthReadAsPaddedOnesDo) {
  const Names ids{"0",        "7",         "10",         "999",         "1234567", "12345678",
                  "99999999", "123456789", "2147483646", "12345678901", "007"};
  for (const char* line :
       {"{} {}\n", "{}\t{}\r\n", "{},{}\n", "{} {} 0.25\n", "{};{};1e-3\n", "{} {} # note\n"}) {
    for (std::size_t used = 4; used <= ids.size(); ++used) {
      std::string plain, padded;
      for (int k = 0; k < 50; ++k) {
        const std::string& source = ids[random() % used];
        const std::string& target = ids[random() % used];
        plain += fmt::format(fmt::runtime(line), source, target);
        padded += ' ' + fmt::format(fmt::runtime(line), source, target);
      }
      const Reading fast = read(plain), slow = read(padded);
      EXPECT_EQ(fast.ids, slow.ids) << plain;
      EXPECT_EQ(fast.rows, slow.rows) << plain;
    }
  }
}

TEST_F(Ranges, ArraysKeepTheirPlaces) {
  options.samples = true;
  for (const bool is_symmetric : {false, true}) {
    Rows rows(301, std::vector<double>(is_symmetric ? 301 : 170));
    std::string text = fmt::format("%%MatrixMarket matrix array real {}\n301 {}\n",
                                   is_symmetric ? "symmetric" : "general", rows[0].size());
    for (std::size_t j = 0; j < rows[0].size(); ++j) {
      for (std::size_t i = is_symmetric ? j : 0; i < rows.size(); ++i) {
        rows[i][j] = static_cast<double>(random() % 50) / 4 - 3;
        if (is_symmetric) rows[j][i] = rows[i][j];
        text += fmt::format("{}\n{}", rows[i][j], i % 97 == 0 ? "% note\n" : "");
      }
    }
    in_both_forms(text, [&](const auto& path) { EXPECT_EQ(read_whole(path, options).rows, rows); });
    EXPECT_THAT(refusal_at(write(text + "1\n")), HasSubstr("more entries"));
    EXPECT_THAT(refusal_at(write(text.substr(0, text.find('\n', 9000)))), HasSubstr("cut short"));
  }
}

TEST_F(Ranges, GraphFormatsAreDealtOutInSeveralBatches) {
  std::string text = "*Vertices 40\n*Arcs\n";
  Rows rows(40, std::vector<double>(40));
  for (int k = 0; k < 300'000; ++k) {
    const std::size_t i = random() % 40, j = random() % 40;
    rows[i][j] += 2;
    text += fmt::format("{} {} 2\n", i + 1, j + 1);
  }
  EXPECT_EQ(read(text).rows, rows);
}

TEST_F(Ranges, TheGettersGiveAllRowsUnlessTheyAreLeftSpread) {
  const Processes processes(MPI_COMM_WORLD);
  for (const bool gathers : {true, false}) {
    options.gathers = gathers;
    Dataset data = read_dataset(processes, write("a b\nb c\nc d\nd e\ne f\nf a\n"), options);
    read_classes(data, write("f x\ne x\nd x\nc y\nb y\na y\n"));
    BuildOptions build;
    build.normalize = Normalize::Ncut;
    data.build(build);
    EXPECT_EQ(data.ids(),
              gathers && world().is_root() ? Names({"a", "b", "c", "d", "e", "f"}) : Names());
    EXPECT_EQ(world().concatenate(data.classes()), (std::vector<Index>{1, 1, 1, 0, 0, 0}));
    const Index most = gathers ? 6 : 6 / world().processes();
    EXPECT_EQ(world().max(std::ssize(data.classes())), most);
    EXPECT_EQ(world().max(std::ssize(data.scales().degrees)), most);
  }
}

TEST_F(Ranges, ClassesNeedBeSeenOnlyByTheRoot) {
  options.gathers = false;
  Dataset data = read_dataset(Processes(MPI_COMM_WORLD), write("a b\nb c\nc d\nd a\n"), options);
  const std::string path = write("d x\nc x\nb y\na y\n");
  read_classes(data, world().is_root() ? path : path + ".elsewhere");
  EXPECT_EQ(world().concatenate(data.classes()), (std::vector<Index>{1, 1, 0, 0}));
}

TEST_F(Ranges, TablesKeepTheirRowsAndNames) {
  options.samples = true;
  std::string text = "name;x;y\r\n";
  Rows rows;
  Names ids;
  for (int i = 0; i < 50'000; ++i) {
    ids.push_back(fmt::format("café {}", i));
    rows.push_back({i + (i == 49'000 ? 0.5 : 0), 7});
    text += fmt::format("{};{}{};7\r\n{}", ids.back(), i, i == 49'000 ? ",5" : "",
                        i % 9 == 0 ? "\r\n" : "");
  }
  in_both_forms(text, [&](const auto& path) {
    const Reading reading = read_whole(path, options);
    EXPECT_EQ(reading.rows, rows);
    EXPECT_EQ(reading.ids, ids);
    EXPECT_THAT(reading.description, HasSubstr("decimal commas"));
  });
}

TEST_F(Ranges, TheFirstFaultIsNamedByItsLine) {
  constexpr int kEntries = 90'000;
  const std::string banner = "%%MatrixMarket matrix coordinate real general\n9 9 90000\n";
  const Cases faults{{"1 2 x7", "x7"}, {std::string("1 2 \0", 5), "NUL"}, {"1 2 NaN", "NaN"}};
  for (const std::string& head : {banner, std::string("% edges\n\n")}) {
    for (const auto& fault : faults) {
      const auto first = static_cast<int>(1000 + random() % (kEntries - 2000));
      std::string text = head;
      for (int k = 0; k < kEntries; ++k)
        text += (k == first || k == kEntries - 9 ? fault.first : "3 4 1.5") + "\r\n% note\n";
      in_both_forms(text, [&](const auto& path) {
        const std::string message = refusal_at(path);
        EXPECT_THAT(message, HasSubstr(fmt::format("line {}:", 3 + 2 * first)));
        EXPECT_THAT(message, HasSubstr(fault.second));
      });
    }
  }
}

TEST_F(Ranges, AGuessedEncodingIsToldWithItsLine) {
  std::string text;
  for (int k = 0; k < 300; ++k) text += k == 280 ? "ann b\xE9\x61\n" : "ann bob\n";
  in_both_forms(text, [&](const auto& path) {
    const Reading reading = read_whole(path);
    EXPECT_EQ(reading.ids, (Names{"ann", "bob", "béa"}));
    EXPECT_THAT(reading.warnings, HasSubstr("line 281: the encoding is not UTF-8"));
  });
}

TEST_F(Ranges, ALongReadTellsItsBytes) {
  const ThreadLimit one(1);
  const std::string line = "1 2" + std::string(996, ' ') + '\n';
  std::string text;
  for (int k = 0; k < 40'000; ++k) text += line;
  io::text::TextSource source(write(text));
  Names heard;
  source.on_progress = [&](const std::string& progress) { heard.push_back(progress); };
  io::read_text(world(), source, {});
  EXPECT_THAT(lines_of(from_root(heard)),
              ::testing::ContainsRegex("Reading .*: 3.* MB of 40.* MB"));
}

}  // namespace
}  // namespace symnmf::testing
