// symnmf._core: the library's classes, for the package's own use. Long calls release the GIL.

#include <nanobind/eigen/dense.h>
#include <nanobind/eigen/sparse.h>
#include <nanobind/ndarray.h>
#include <nanobind/stl/function.h>
#include <nanobind/stl/map.h>
#include <nanobind/stl/optional.h>
#include <nanobind/stl/pair.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/string_view.h>
#include <nanobind/stl/tuple.h>
#include <nanobind/stl/variant.h>
#include <nanobind/stl/vector.h>

#include <chrono>

#include "mpi4py_transport.hpp"
#include "options.hpp"
#include "symnmf/job.hpp"
#include "symnmf/placer.hpp"
#include "symnmf/text.hpp"

namespace symnmf::python {
namespace {

namespace nb = nanobind;
using Unlocked = nb::call_guard<nb::gil_scoped_release>;

/// Memory of the library's, for Python to write to during one call.
template <class T>
nb::object lent(T* data, std::initializer_list<std::size_t> shape) {
  return nb::ndarray<nb::numpy, T>(data, shape).cast(nb::rv_policy::reference);
}

template <class T>
nb::object array_of(const std::vector<T>& values) {
  return nb::ndarray<nb::numpy, const T>(values.data(), {values.size()})
      .cast(nb::rv_policy::copy)
      .attr("copy")();
}

/// Taking the GIL may have to wait for other threads, so frequent calls are skipped.
template <class Result, class... Arguments>
std::function<Result(Arguments...)> now_and_then(std::function<Result(Arguments...)> call) {
  using Clock = std::chrono::steady_clock;
  constexpr std::chrono::milliseconds kInterval(20);
  return [=, due = Clock::now() + kInterval](Arguments... arguments) mutable {
    if (Clock::now() < due) return Result();
    due = Clock::now() + kInterval;
    return call(arguments...);
  };
}

Dataset from_dense(const Processes& processes, const Options& options, std::size_t rows,
                   std::size_t columns, bool is_square, nb::handle fill) {
  const bool may_be_samples = options.build.for_clustering && !is_square;
  const Precision precision = may_be_samples ? Precision::Double : input_precision(options.build);
  return Dataset::dense(processes, rows, columns, precision, [&](void* values) {
    const nb::gil_scoped_acquire gil;
    fill(precision == Precision::Double ? lent(static_cast<double*>(values), {rows, columns})
                                        : lent(static_cast<float*>(values), {rows, columns}));
  });
}

Dataset from_sparse(const Processes& processes, Index rows, Index columns, Index nonzeros,
                    nb::handle fill) {
  return Dataset::sparse(processes, rows, columns, nonzeros, [&](SparseArrays arrays) {
    const nb::gil_scoped_acquire gil;
    const auto& [starts, indices, values] = arrays;
    fill(lent(starts.data(), {starts.size()}), lent(indices.data(), {indices.size()}),
         lent(values.data(), {values.size()}));
  });
}

/// Passes whole checkpoints to and from a `CheckpointFile` of the package, which outlives it.
class PythonStore final : public CheckpointStore {
 public:
  PythonStore(Processes processes, nb::handle file)
      : processes_(std::move(processes)), file_(file), name_(nb::str(file.attr("path")).c_str()) {}

  std::string name() const override { return name_; }
  bool exists() const override {
    const nb::gil_scoped_acquire gil;
    return nb::cast<bool>(file_.attr("exists")());
  }
  Checkpoint read(Index first_row, Index rows) const override {
    Checkpoint saved;
    call<InputError>([&] {
      std::tie(saved.options, saved.fingerprint, saved.checksum, saved.snapshot.rows,
               saved.snapshot.shared) = nb::cast<Parts>(file_.attr("read")(first_row, rows));
    });
    return saved;
  }
  void write(const Checkpoint& checkpoint) const override {
    Rows whole;
    for (const auto& [name, rows] : checkpoint.snapshot.rows)
      whole[name] = gather_rows(processes_, rows);
    processes_.on_root([&] {
      call<Error>([&] {
        file_.attr("write")(checkpoint.options, checkpoint.fingerprint, checkpoint.checksum,
                            std::move(whole), checkpoint.snapshot.shared);
      });
    });
  }

 private:
  using Rows = decltype(Snapshot::rows);
  using Parts = std::tuple<Settings, std::vector<double>, Index, Rows, decltype(Snapshot::shared)>;

  template <class Failure, class Work>
  void call(const Work& work) const {
    const nb::gil_scoped_acquire gil;
    try {
      work();
    } catch (const nb::python_error& error) {
      throw Failure(name_ + ": " + nb::str(error.value()).c_str());
    }
  }

  Processes processes_;
  nb::handle file_;
  std::string name_;
};

Checkpoints checkpoints_of(const Processes& processes, nb::handle file, double period,
                           bool resume) {
  Checkpoints checkpoints{.period = period, .resume = resume};
  if (!file.is_none()) checkpoints.store = std::make_shared<PythonStore>(processes, file);
  return checkpoints;
}

/// Python keeps these as a dictionary of arrays, which can be pickled.
std::map<std::string, std::vector<double>*> arrays_of(RowScales& scales) {
  Preparation& steps = scales.preparation;
  return {{"widths", &scales.widths}, {"degrees", &scales.degrees}, {"lows", &steps.lows},
          {"highs", &steps.highs},    {"weights", &steps.weights},  {"centre", &steps.centre},
          {"axes", &steps.axes}};
}

nb::dict scales_to_python(RowScales scales) {
  nb::dict parts;
  for (const auto& [name, values] : arrays_of(scales)) parts[name.c_str()] = array_of(*values);
  parts["shift"] = scales.shift;
  parts["depth"] = scales.preparation.depth;
  return parts;
}

void make_placer(Placer* self, const Options& options, const nb::dict& parts,
                 const SparseRowMatrix& X, std::vector<Index> labels, Dataset* fitted) {
  RowScales scales{.shift = nb::cast<double>(parts["shift"])};
  scales.preparation = {options.build.prepare.value_or(Prepare::None),
                        nb::cast<double>(parts["depth"])};
  for (const auto& [name, values] : arrays_of(scales)) {
    const auto array = nb::cast<nb::ndarray<const double, nb::c_contig>>(parts[name.c_str()]);
    values->assign(array.data(), array.data() + array.size());
  }
  const nb::gil_scoped_release unlocked;
  new (self) Placer(options.build, std::move(scales), X, std::move(labels),
                    fitted != nullptr ? std::optional(std::move(*fitted)) : std::nullopt);
}

/// Python gets the measures, and a way to read X that ends with the callback.
Verdict call_back(nb::handle callback, const Progress& progress, const Matrix& M) {
  const nb::gil_scoped_acquire gil;
  const auto current = std::make_shared<const Progress*>(&progress);
  const nb::object read_x = nb::cpp_function(
      [now = std::weak_ptr(current), first = M.first_row(), count = M.local_rows()] {
        if (now.expired()) throw InputError("X can be read only during the callback");
        return (*now.lock())->read_x(first, count);
      });
  const Measures& m = progress.measures;
  const nb::object stop = callback(progress.restart, m.sweep, progress.solve_seconds, m.objective,
                                   m.relative_error, m.optimality_gap, m.stationarity, read_x);
  return nb::cast<bool>(stop) ? Verdict::Stop : Verdict::Continue;
}

nb::dict to_python(Solution solution, const Matrix& M) {
  Result& result = solution.result;
  nb::list history;
  for (const Measures& m : result.history) {
    history.append(nb::make_tuple(m.sweep, m.seconds, m.objective, m.relative_error,
                                  m.optimality_gap, m.stationarity));
  }
  nb::dict parts;
  parts["X"] = result.options.sparse_x ? nb::cast(*result.sparse_X, nb::rv_policy::copy)
                                       : nb::cast(std::move(result.X));
  parts["first_row"] = result.options.whole_x ? 0 : M.first_row();
  parts["labels"] = array_of(solution.labels);
  parts["moved"] = array_of(solution.moved);
  if (const std::optional<ClusterReport>& report = solution.report) {
    parts["clusters"] = nb::make_tuple(
        array_of(report->conductance), report->central, array_of(report->ranks_tried),
        array_of(report->rank_scores), array_of(report->picture), array_of(report->rank_savings),
        array_of(report->projection), report->markers, array_of(report->marker_scores));
  }
  nb::list levels;
  for (const auto& level : solution.levels) levels.append(array_of(level));
  parts["levels"] = levels;
  parts["history"] = history;
  parts["restart_objectives"] = array_of(result.restart_objectives);
  nb::dict summary;
  for (const auto& [key, value] : solution.summary) summary[key.c_str()] = value;
  parts["summary"] = summary;
  if (!result.stability.empty()) summary["stability"] = array_of(result.stability);
  if (const std::optional<RankScores>& scores = solution.rank_scores) {
    summary["ranks_tried"] = array_of(scores->ranks);
    summary["rank_scores"] = array_of(scores->errors);
    summary["rank_standard_errors"] = array_of(scores->standard_errors);
  }
  parts["settings"] = solution.settings;
  parts["remarks"] = solution.remarks;
  parts["checkpoint_failure"] = solution.checkpoint_failure;
  return parts;
}

nb::dict run(const Job& job, const Options& options, const std::function<bool()>& is_interrupted,
             nb::handle callback) {
  Watch watch{.should_stop = now_and_then(is_interrupted)};
  watch.on_start_pass = [should_stop = watch.should_stop] {
    if (should_stop()) throw Error("interrupted before the first sweep");
  };
  if (!callback.is_none()) {
    watch.on_sweep = [&](const Progress& progress) {
      return call_back(callback, progress, job.matrix());
    };
  }
  Solution solution;
  {
    const nb::gil_scoped_release unlocked;
    solution = options.build.for_clustering ? cluster(job, options.cluster, watch)
               : options.choice
                   ? solve_choosing_rank(job, *options.choice, options.cluster.solver, watch)
                   : job.solve(options.cluster.solver, watch);
  }
  return to_python(std::move(solution), job.matrix());
}

}  // namespace

// NOLINTNEXTLINE(performance-unnecessary-value-param): the macro declares it.
NB_MODULE(_core, module) {
  const nb::exception<Error> error(module, "Error", PyExc_RuntimeError);
  const nb::exception<InputError> input_error(module, "InputError", PyExc_ValueError);
  module.attr("version") = SYMNMF_VERSION;
  module.def("spell_fields", spell_fields);
  module.def("csv_text", csv_text);
  module.def("communities", [](const std::vector<Index>& labels, const SparseRowMatrix& X,
                               bool is_single) {
    const NoiseLevels noise = noise_levels(X.nonZeros() > 0 ? X.coeffs().maxCoeff() : 0,
                                           is_single ? Precision::Single : Precision::Double);
    nb::list members;
    for (const auto& rows : communities_of(labels, X, noise)) members.append(array_of(rows));
    return members;
  });

  nb::class_<Options>(module, "Options").def(nb::init<const nb::dict&, int>());

  nb::class_<Processes>(module, "Processes")
      .def(nb::init<>())
      .def("__init__",
           [](Processes* self, nb::handle comm) { new (self) Processes(mpi4py_transport(comm)); });

  nb::class_<Dataset>(module, "Dataset")
      .def_static("dense", from_dense, Unlocked())
      .def_static("sparse", from_sparse, Unlocked())
      .def("listen",
           [](Dataset& self, Listener::Line note, Listener::Line warning, Listener::Line progress) {
             self.listen({std::move(note), std::move(warning), now_and_then(std::move(progress))});
           })
      .def("set_classes", &Dataset::set_classes)
      .def("set_ids", &Dataset::set_ids)
      .def("set_start", &Dataset::set_start)
      .def("set_feature_names", &Dataset::set_feature_names)
      .def(
          "build",
          [](Dataset& self, const Options& options, const Checkpoints& checkpoints) {
            self.build(options.build, checkpoints);
          },
          Unlocked())
      .def("scales", [](const Dataset& self) { return scales_to_python(self.scales()); });

  nb::class_<Checkpoints>(module, "Checkpoints")
      .def_static("of", checkpoints_of, nb::arg(), nb::arg().none(), nb::arg(), nb::arg());

  nb::class_<Placer>(module, "Placer")
      .def("__init__", make_placer, nb::arg(), nb::arg(), nb::arg(), nb::arg(), nb::arg().none())
      .def(
          "place",
          [](const Placer& self, Dataset& rows) {
            Placement placed = self.place(std::move(rows));
            return std::pair(std::move(placed.X), std::move(placed.labels));
          },
          Unlocked());

  nb::class_<Job>(module, "Job")
      .def(
          "__init__",
          [](Job* self, Dataset& dataset, const Checkpoints& checkpoints) {
            new (self) Job(std::move(dataset), checkpoints);
          },
          Unlocked())
      .def("solve", run, nb::arg(), nb::arg(), nb::arg().none());
}

}  // namespace symnmf::python
