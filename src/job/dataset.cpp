#include <fmt/core.h>

#include "generators/generate.hpp"
#include "graph/components.hpp"
#include "job/content.hpp"
#include "job/watched_solve.hpp"
#include "matrix/redistribute.hpp"
#include "matrix/statistics.hpp"
#include "matrix/storage_choice.hpp"
#include "matrix/wrap.hpp"
#include "options/settings.hpp"
#include "similarity/build.hpp"
#include "similarity/prepare/preparation.hpp"
#include "solver/plan.hpp"
#include "symnmf/names.hpp"
#include "symnmf/text.hpp"

namespace symnmf {
namespace {

/// `kind` tells apart the calls that would go on to different collectives.
template <class Make>
Dataset wrap(const Processes& processes, const std::string& kind, const Make& make) {
  Dataset::Content content{.audience = {processes}};
  processes.require_same({{"the kind of the rows (sparse, or dense in one precision)", kind}});
  content.table = make(processes.comm(), &content.first_missing);
  return Dataset(std::move(content));
}

void require_one_for_each_row(const Dataset::Content& content, const char* what, Index given) {
  content.audience.processes.on_root([&] {
    if (given != 0 && given != content.table.rows())
      throw InputError(
          fmt::format("there are {} {} for {} rows", given, what, content.table.rows()));
  });
}

void tell_of_choices(const Audience& audience, const BuildOptions& given,
                     const BuildOptions& used) {
  std::vector<std::string> choices;
  if (given.similarity != used.similarity)
    choices.push_back("`similarity=" + name_of(kSimilarities, used.similarity) + "`");
  if (given.prepare != used.prepare)
    choices.push_back("`prepare=" + name_of(kPreparations, used.prepare) + "`");
  if (given.pca != used.pca) choices.push_back("`pca=" + exact(used.pca) + "`");
  if (given.neighbors != used.neighbors)
    choices.push_back("`neighbors=" + exact(used.neighbors) + "`");
  if (given.neighbor_search != used.neighbor_search)
    choices.push_back("`neighbor_search=" + name_of(kNeighborSearches, used.neighbor_search) + "`");
  if (!given.normalize) choices.emplace_back("`normalize=regularized`");
  if (given.regularization != used.regularization)
    choices.push_back("`regularization=" + exact(used.regularization) + "`");
  choices.push_back("`precision=" + name_of(kPrecisions, used.precision) + "`");
  audience.note("Clustering with " + listed(choices, "and") +
                "; name other values to override them");
}

const Dataset::Content& after_build(const Dataset::Content& content) {
  if (!content.built) throw InputError("the dataset is no M yet; build it first");
  return content;
}

}  // namespace

void Dataset::Content::gather_facts() {
  if (!gathers) return;
  const Communicator& comm = audience.comm();
  comm.together([&] {
    facts.classes = comm.concatenate_on_root(facts.classes);
    facts.ids = facts.ids.on_root(comm);
    id_strings = facts.ids.strings();
  });
}

Dataset::Dataset(Content content) : content_(std::make_unique<Content>(std::move(content))) {}
Dataset::Dataset(Dataset&&) noexcept = default;
Dataset& Dataset::operator=(Dataset&&) noexcept = default;
Dataset::~Dataset() = default;

Dataset Dataset::from_rows(const Processes& processes, const Eigen::Ref<const RowMatrix>& rows,
                           Precision precision) {
  return wrap(processes, name_of(kPrecisions, precision),
              [&](const auto& comm, FirstMissing* missing) {
                return to_table(comm, rows, precision, missing);
              });
}

Dataset Dataset::from_rows(const Processes& processes, const SparseRowMatrix& rows) {
  return wrap(processes, "sparse", [&](const auto& comm, FirstMissing* missing) {
    return to_table(comm, rows, {}, missing);
  });
}

Dataset Dataset::dense(const Processes& processes, Index own_rows, Index columns,
                       Precision precision, const std::function<void(void*)>& fill) {
  return wrap(processes, name_of(kPrecisions, precision),
              [&](const auto& comm, FirstMissing* missing) {
                return dense_table(comm, own_rows, columns, precision, fill, missing);
              });
}

Dataset Dataset::sparse(const Processes& processes, Index own_rows, Index columns, Index nonzeros,
                        const std::function<void(SparseArrays)>& fill) {
  return wrap(processes, "sparse", [&](const auto& comm, FirstMissing* missing) {
    return sparse_table(
        comm, own_rows, columns, nonzeros,
        [&](SparseRows& rows) {
          fill({rows.starts, rows.indices, rows.values});
        },
        missing);
  });
}

Dataset Dataset::generate(const Processes& processes, const GenerateOptions& options) {
  Content content{.audience = {processes}};
  Generated generated = symnmf::generate(processes.comm(), options);
  content.table = std::move(generated.table);
  content.facts.classes = std::move(generated.labels);
  content.gather_facts();
  BuildOptions& built = content.built.emplace();
  built.storage = content.table.is_dense() ? Storage::Dense : Storage::Sparse;
  built.precision = options.precision;
  built.threads = generated.options.threads;
  return Dataset(std::move(content));
}

Index Dataset::rows() const { return content_->table.rows(); }
bool Dataset::is_sparse() const { return !content_->table.is_dense(); }
const std::string& Dataset::description() const { return content_->description; }
const std::vector<std::string>& Dataset::ids() const { return content_->id_strings; }
const std::vector<Index>& Dataset::classes() const { return content_->facts.classes; }
const BuildOptions& Dataset::build_options() const { return *after_build(*content_).built; }
const RowScales& Dataset::scales() const { return after_build(*content_).scales; }
bool Dataset::was_symmetric() const { return after_build(*content_).was_symmetric; }

void Dataset::listen(Listener listener) { content_->audience.listener = std::move(listener); }

void Dataset::set_ids(std::vector<std::string> ids) {
  require_one_for_each_row(*content_, "ids", std::ssize(ids));
  if (!content_->audience.comm().is_root()) ids.clear();
  content_->facts.ids = NameList(ids);
  content_->id_strings = std::move(ids);
}

void Dataset::set_classes(std::vector<Index> classes) {
  require_one_for_each_row(*content_, "classes", std::ssize(classes));
  if (!content_->audience.comm().is_root()) classes.clear();
  content_->facts.classes = std::move(classes);
}

void Dataset::set_feature_names(std::vector<std::string> names) {
  content_->audience.processes.on_root([&] {
    if (!names.empty() && std::ssize(names) != content_->table.columns) {
      throw InputError(
          fmt::format("there are {} names for {} features", names.size(), content_->table.columns));
    }
    content_->feature_names = std::move(names);
  });
}

void Dataset::set_start(Dataset& given, const std::string& name) {
  Table start = std::exchange(given.content_->table, {});
  refuse_missing(content_->audience.comm(), start, given.content_->first_missing, false, false);
  if (start.rows() != rows()) {
    throw InputError(
        fmt::format("`init` has {}, but M has {}", counted(start.rows(), "row"), rows()));
  }
  const bool stays_sparse = !start.is_dense() && start.columns >= kManyColumns;
  content_->start = stays_sparse
                        ? std::move(start)
                        : to_dense(content_->audience.comm(), std::move(start), Precision::Double);
  content_->start_name = name;
}

void Dataset::build(const BuildOptions& options) {
  if (content_->built) throw InputError("the dataset is built already");
  const Audience& audience = content_->audience;
  require_same_options(audience.comm(), options);
  BuildOptions chosen = options;
  chosen.is_edge_list |= content_->is_edge_list;
  if (content_->is_undirected) chosen.symmetrize.reset();
  BuiltMatrix built = build_matrix(
      audience.comm(), std::move(content_->table), chosen,
      [&](const std::string& step, double done) {
        audience.progress(fmt::format("{}: {}%", step, static_cast<int>(100 * done)));
      },
      content_->first_missing, audience.comm().any(!content_->feature_names.empty()));
  if (const std::string steps = describe_preparation(built.options); !steps.empty())
    audience.note(steps);
  if (built.space && built.space->skips_copies) {
    audience.note(fmt::format("Of {} samples, {} are distinct; copies go with their originals",
                              built.table.rows(), built.space->distinct));
  }
  if (built.missing_count > 0) {
    audience.note(fmt::format("{} {}",
                              options.missing == Missing::Skip ? "Skipping" : "Taking 0 for",
                              counted(built.missing_count, "missing value")));
  }
  content_->missing = std::move(built.missing);
  audience.warn(built.warnings);
  content_->table = std::move(built.table);
  content_->built = built.options;
  content_->was_symmetric = built.was_symmetric;
  content_->scales = std::move(built.scales);
  if (content_->gathers)
    content_->scales.degrees = audience.comm().concatenate_on_root(content_->scales.degrees);
  content_->recall = built.recall;
  if (built.recall)
    audience.note(fmt::format(
        "The approximate search found {:.1f}% of the true neighbours of a sample of rows",
        100 * *built.recall));
  content_->graph = std::move(built.graph);
  content_->space = std::move(built.space);
  content_->is_prepared_unasked =
      options.similarity == Similarity::None && !options.prepare && !options.pca;
  if (options.for_clustering) tell_of_choices(audience, options, built.options);
}

void Dataset::build(const BuildOptions& options, const Checkpoints& checkpoints) {
  const Audience& audience = content_->audience;
  require_same_options(audience.comm(), options);
  require_same_use(audience, checkpoints);
  const bool would_prepare =
      !content_->built && options.for_clustering && chooses_similarity(options, content_->table) &&
      options.prepare.value_or(Prepare::Auto) == Prepare::Auto && !options.pca;
  const Settings saved = would_prepare ? options_in_checkpoint(audience, checkpoints) : Settings();
  if (saved.empty() || saved.contains("prepare")) return build(options);
  BuildOptions as_before = options;
  as_before.prepare.reset();
  as_before.similarity = suits_sparse(audience.comm(), content_->table) ? Similarity::KnnCosine
                                                                        : Similarity::KnnGaussian;
  build(as_before);
}

Statistics Dataset::statistics() const {
  const Content& M = after_build(*content_);
  return symnmf::statistics(M.audience.comm(), M.table, M.is_factored(), M.built->threads);
}

Components Dataset::components() const {
  const Content& M = after_build(*content_);
  return connected_components(M.audience.comm(), M.table, M.is_factored());
}

double Dataset::matrix_bytes() const {
  const Table& table = content_->table;
  const auto value = static_cast<double>(value_bytes(build_options().precision));
  const auto n = static_cast<double>(table.rows());
  if (table.is_dense()) return n * static_cast<double>(table.columns) * value;
  const auto nonzeros =
      static_cast<double>(content_->audience.comm().sum(table.sparse().starts.back()));
  return nonzeros * (value + sizeof(std::int32_t)) + n * sizeof(Index);
}

std::string describe_matrix(Index n, Storage storage, Index nonzeros) {
  return fmt::format("{}, {}, {}{}", format_shape(n, n), name_of(kStorages, storage),
                     counted(nonzeros, "nonzero"), storage == Storage::Factored ? " in A" : "");
}

}  // namespace symnmf
