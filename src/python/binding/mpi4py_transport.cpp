// Every call here goes straight to mpi4py's compiled code. Python then runs no signal handler,
// whose exception could take one process out of a collective.

#include "mpi4py_transport.hpp"

#include <nanobind/stl/string.h>

#include <chrono>
#include <vector>

namespace symnmf::python {
namespace {

namespace nb = nanobind;
using Gil = nb::gil_scoped_acquire;

nb::object mpi(const char* name) {
  static const nb::handle module = nb::module_::import_("mpi4py.MPI").release();
  return module.attr(name);
}

nb::object view_of(const void* data, std::size_t bytes) {
  static char nothing = 0;
  char* first = bytes > 0 ? static_cast<char*>(const_cast<void*>(data)) : &nothing;
  return nb::steal(PyMemoryView_FromMemory(first, static_cast<Py_ssize_t>(bytes), PyBUF_WRITE));
}

template <class T>
nb::tuple buffer(std::span<T> values, const char* type = "BYTE") {
  return nb::make_tuple(view_of(values.data(), values.size_bytes()), mpi(type));
}

/// A handle of mpi4py's, which is freed with the lock held.
struct Owned {
  ~Owned() {
    const Gil gil;
    try {
      if (object.is_valid() && mpi("Is_finalized")().ptr() == Py_False) object.attr("Free")();
    } catch (nb::python_error& error) {
      error.discard_as_unraisable("freeing an MPI handle");
    }
    object.reset();
  }
  nb::object object;
};

class PythonRequests final : public Transport::Requests {
 public:
  explicit PythonRequests(nb::handle comm) : comm_(comm) {}
  ~PythonRequests() override {
    const Gil gil;
    pending_.reset();
  }

  void receive(std::span<std::byte> room, int from) override {
    const Gil gil;
    pending_.append(comm_.attr("Irecv")(buffer(room), from, 0));
  }
  void send(std::span<const std::byte> bytes, int to) override {
    const Gil gil;
    pending_.append(comm_.attr("Isend")(buffer(bytes), to, 0));
  }
  void wait(std::span<int> sizes) override {
    const Gil gil;
    const nb::list statuses;
    mpi("Request").attr("Waitall")(pending_, statuses);
    for (std::size_t k = 0; k < pending_.size(); ++k)
      sizes[k] = nb::cast<int>(statuses[k].attr("Get_count")());
    pending_.clear();
  }

 private:
  nb::handle comm_;
  nb::list pending_;
};

class PythonTransport final : public Transport {
 public:
  explicit PythonTransport(nb::object comm)
      : comm_{std::move(comm)},
        process_(nb::cast<int>(method("Get_rank")())),
        processes_(nb::cast<int>(method("Get_size")())) {
    method("Set_errhandler")(mpi("ERRORS_ARE_FATAL"));
  }

  int process() const override { return process_; }
  int processes() const override { return processes_; }
  double now() const override {
    return std::chrono::duration<double>(std::chrono::steady_clock::now().time_since_epoch())
        .count();
  }
  std::string host() const override {
    const Gil gil;
    return nb::cast<std::string>(mpi("Get_processor_name")());
  }
  std::unique_ptr<Transport> split_by_host() const override {
    const Gil gil;
    return std::make_unique<PythonTransport>(method("Split_type")(mpi("COMM_TYPE_SHARED")));
  }
  std::unique_ptr<Transport> split(int group) const override {
    const Gil gil;
    return std::make_unique<PythonTransport>(method("Split")(group));
  }

  void barrier() const override {
    const Gil gil;
    method("Barrier")();
  }
  void allreduce(void* values, int count, Reduction reduction) const override {
    using enum Reduction;
    if (reduction == SumOrMax) return sum_or_max(static_cast<double*>(values), count);
    const Gil gil;
    const bool is_real = reduction == SumDoubles || reduction == MaxDoubles;
    const bool is_sum = reduction == SumDoubles || reduction == SumIntegers;
    method("Allreduce")(
        mpi("IN_PLACE"),
        buffer(std::span(static_cast<Index*>(values), count), is_real ? "DOUBLE" : "INT64_T"),
        mpi(is_sum                    ? "SUM"
            : reduction == OrIntegers ? "BOR"
                                      : "MAX"));
  }
  void sum_on_root(std::span<double> values) const override {
    const Gil gil;
    const nb::object own = buffer(values, "DOUBLE");
    method("Reduce")(process_ == 0 ? mpi("IN_PLACE") : own, process_ == 0 ? own : nb::none());
  }
  void broadcast(std::span<std::byte> bytes, int root) const override {
    const Gil gil;
    method("Bcast")(buffer(bytes), root);
  }
  void allgather(std::byte* all, int bytes_each) const override {
    const Gil gil;
    method("Allgather")(mpi("IN_PLACE"), buffer(std::span(all, Index{bytes_each} * processes_)));
  }
  void allgather(std::byte* all, std::span<const int> bytes,
                 std::span<const int> offsets) const override {
    const Gil gil;
    nb::list counts;
    nb::list starts;
    for (const int count : bytes) counts.append(count);
    for (const int start : offsets) starts.append(start);
    method("Allgatherv")(
        mpi("IN_PLACE"),
        nb::make_tuple(view_of(all, offsets.back() + bytes.back()), counts, starts, mpi("BYTE")));
  }
  void alltoall(std::span<const Index> sent, std::span<Index> received) const override {
    const Gil gil;
    method("Alltoall")(buffer(sent, "INT64_T"), buffer(received, "INT64_T"));
  }
  void send_receive(std::span<const std::byte> outgoing, int to, std::span<std::byte> incoming,
                    int from) const override {
    const Gil gil;
    const int nobody = nb::cast<int>(mpi("PROC_NULL"));
    method("Sendrecv")(buffer(outgoing), outgoing.empty() ? nobody : to, 0, buffer(incoming),
                       incoming.empty() ? nobody : from, 0);
  }
  std::unique_ptr<Requests> make_requests(Index /*count*/) const override {
    const Gil gil;
    return std::make_unique<PythonRequests>(comm_.object);
  }

 private:
  nb::object method(const char* name) const { return comm_.object.attr(name); }

  /// Two reductions, since an operation of our own would be Python code.
  void sum_or_max(double* pairs, int count) const {
    std::vector<double> sums(pairs, pairs + 2 * count);
    allreduce(sums.data(), 2 * count, Reduction::SumDoubles);
    allreduce(pairs, 2 * count, Reduction::MaxDoubles);
    for (int i = 0; i < 2 * count; i += 2) pairs[i] = pairs[i + 1] != 0 ? pairs[i] : sums[i];
  }

  Owned comm_;
  int process_;
  int processes_;
};

}  // namespace

std::unique_ptr<Transport> mpi4py_transport(nb::handle comm) {
  return std::make_unique<PythonTransport>(comm.attr("Dup")());
}

}  // namespace symnmf::python
