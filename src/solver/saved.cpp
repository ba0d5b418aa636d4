#include "solver/saved.hpp"

#include "solver/packed_rows.hpp"

namespace symnmf {

void refuse_snapshot(const std::string& name) {
  throw InputError("can't resume: the saved '" + name +
                   "' is missing or damaged, or belongs to another problem");
}

const RowMatrix& saved_array(const Problem& problem, const Snapshot& snapshot,
                             const std::string& name, const std::function<bool(Index)>& suits) {
  const auto found = snapshot.rows.find(name);
  const Index count = problem.M.local_rows();
  const bool fits = found != snapshot.rows.end() && found->second.rows() == count &&
                    found->second.allFinite() && (count == 0 || suits(found->second.cols()));
  if (problem.comm.any(!fits)) refuse_snapshot(name);
  return found->second;
}

RowArray saved_rows(const Problem& problem, const Snapshot& snapshot, const std::string& name,
                    double factor) {
  if (has_packed(snapshot, name))
    return to_array(saved_nonzeros(problem, snapshot, name, factor), problem.rank,
                    problem.precision);
  const RowMatrix& rows =
      saved_array(problem, snapshot, name, [&](Index width) { return width == problem.rank; });
  return RowArray::from(rows.data(), rows.rows(), problem.rank, problem.precision, factor);
}

const std::vector<double>& saved_values(const Snapshot& snapshot, const std::string& name,
                                        Index size) {
  const auto found = snapshot.shared.find(name);
  if (found == snapshot.shared.end() || (size >= 0 && std::ssize(found->second) != size)) {
    refuse_snapshot(name);
  }
  return found->second;
}

std::vector<double> flatten(const std::vector<Measures>& history) {
  std::vector<double> values;
  for (const Measures& m : history) {
    values.insert(values.end(), {static_cast<double>(m.sweep), m.seconds, m.objective,
                                 m.relative_error, m.optimality_gap, m.stationarity});
  }
  return values;
}

std::vector<Measures> saved_history(const Snapshot& snapshot, const std::string& name) {
  const std::vector<double>& values = saved_values(snapshot, name);
  if (values.empty() || values.size() % 6 != 0) refuse_snapshot(name);
  std::vector<Measures> history;
  for (auto v = values.begin(); v != values.end(); v += 6) {
    history.push_back({std::ssize(history), v[1], v[2], v[3], v[4], v[5]});
  }
  return history;
}

}  // namespace symnmf
