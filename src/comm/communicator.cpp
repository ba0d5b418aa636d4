#include "comm/communicator.hpp"

#include <algorithm>
#include <new>

#include "comm/grid_allgather.hpp"

namespace symnmf {
namespace {

constexpr int kTag = 2016;

/// Charges its lifetime and a payload to a process's traffic.
class Charge {
 public:
  Charge(Communicator::Traffic& traffic, Index bytes) : traffic_(traffic) {
    traffic_.bytes_sent += bytes;
  }
  Charge(const Charge&) = delete;
  Charge& operator=(const Charge&) = delete;
  ~Charge() { traffic_.seconds += MPI_Wtime() - begun_; }

 private:
  Communicator::Traffic& traffic_;
  double begun_ = MPI_Wtime();
};

/// Each element carries its own operation, since MPI may cut a reduction anywhere.
struct TaggedValue {
  double value;
  double is_max;
};

// NOLINTNEXTLINE(readability-non-const-parameter): MPI fixes the signature.
void combine_tagged(void* in, void* in_out, int* count, MPI_Datatype* /*type*/) {
  const auto* a = static_cast<const TaggedValue*>(in);
  auto* b = static_cast<TaggedValue*>(in_out);
  for (int i = 0; i < *count; ++i) {
    b[i].value = b[i].is_max != 0 ? std::max(a[i].value, b[i].value) : a[i].value + b[i].value;
  }
}

}  // namespace

Communicator::Communicator(MPI_Comm comm, Index chunk_bytes)
    : comm_(comm), chunk_bytes_(chunk_bytes) {
  int initialised = 0;
  MPI_Initialized(&initialised);
  if (initialised == 0) throw Error("call MPI_Init before using symnmf");
  MPI_Comm_rank(comm, &process_);
  MPI_Comm_size(comm, &processes_);
}

double Communicator::now() { return MPI_Wtime(); }

void Communicator::agree(const std::function<void()>& work) const {
  std::string message;
  Index failed = process_;
  Index is_input = 0;
  try {
    work();
    failed = processes_;
  } catch (const InputError& error) {
    message = error.what();
    is_input = 1;
  } catch (const std::bad_alloc&) {
    message = "process " + std::to_string(process_) + " ran out of memory";
  } catch (const std::exception& error) {
    message = error.what();
  }
  const Index first = min(2 * failed + is_input);
  if (first / 2 == processes_) return;
  broadcast(message, static_cast<int>(first / 2));
  if (first % 2 == 1) throw InputError(message);
  throw Error(message);
}

void Communicator::barrier() const {
  const Charge charge(*traffic_, 0);
  MPI_Barrier(comm_);
}

template <class T>
void Communicator::reduce(std::span<T> values, MPI_Datatype type, MPI_Op operation) const {
  if (processes_ == 1) return;
  // A reduction and a broadcast move the payload 2(P − 1) times in all.
  const Index size = std::ssize(values);
  const Charge charge(*traffic_, size * kSize<T> * (is_root() ? processes_ - 1 : 1));
  const Index chunk = std::max<Index>(chunk_bytes_ / kSize<T>, 1);
  for (Index done = 0; done < size; done += chunk) {
    MPI_Allreduce(MPI_IN_PLACE, values.data() + done,
                  static_cast<int>(std::min(chunk, size - done)), type, operation, comm_);
  }
}

void Communicator::sum(std::span<double> values) const { reduce(values, MPI_DOUBLE, MPI_SUM); }
void Communicator::sum(std::span<Index> values) const { reduce(values, MPI_INT64_T, MPI_SUM); }
void Communicator::max(std::span<double> values) const { reduce(values, MPI_DOUBLE, MPI_MAX); }

void Communicator::sum_and_max(std::span<double> values, Index sums) const {
  if (processes_ == 1) return;
  std::vector<TaggedValue> tagged(values.size());
  for (Index i = 0; i < std::ssize(values); ++i) tagged[i] = {values[i], i < sums ? 0.0 : 1.0};
  MPI_Datatype pair = MPI_DATATYPE_NULL;
  MPI_Op operation = MPI_OP_NULL;
  MPI_Type_contiguous(2, MPI_DOUBLE, &pair);
  MPI_Type_commit(&pair);
  MPI_Op_create(combine_tagged, 1, &operation);
  reduce(std::span(tagged), pair, operation);
  MPI_Op_free(&operation);
  MPI_Type_free(&pair);
  for (Index i = 0; i < std::ssize(values); ++i) values[i] = tagged[i].value;
}

double Communicator::sum(double value) const {
  sum(std::span(&value, 1));
  return value;
}

Index Communicator::sum(Index value) const {
  sum(std::span(&value, 1));
  return value;
}

double Communicator::max(double value) const {
  max(std::span(&value, 1));
  return value;
}

Index Communicator::max(Index value) const {
  reduce(std::span(&value, 1), MPI_INT64_T, MPI_MAX);
  return value;
}

void Communicator::broadcast_bytes(void* data, Index bytes, int root) const {
  if (processes_ == 1) return;
  const Charge charge(*traffic_, process_ == root ? bytes * (processes_ - 1) : 0);
  for (Index done = 0; done < bytes; done += chunk_bytes_) {
    MPI_Bcast(static_cast<char*>(data) + done,
              static_cast<int>(std::min(chunk_bytes_, bytes - done)), MPI_BYTE, root, comm_);
  }
}

void Communicator::allgather_bytes(const void* mine, void* all, int bytes) const {
  const Charge charge(*traffic_, Index{bytes} * (processes_ - 1));
  MPI_Allgather(mine, bytes, MPI_BYTE, all, bytes, MPI_BYTE, comm_);
}

void Communicator::allgather_row_bytes(void* all, const Partition& rows, Index row_bytes) const {
  if (processes_ == 1) return;
  if (suits_grid_allgather(rows, row_bytes)) {
    grid_allgather(*this, static_cast<std::byte*>(all), rows, row_bytes);
    return;
  }
  const Charge charge(*traffic_, rows.count(process_) * row_bytes * (processes_ - 1));
  std::vector<int> counts(processes_);
  std::vector<int> displacements(processes_);
  // Each call completes one window of the array, so that displacements fit in an int too.
  const Index bytes = rows.rows() * row_bytes;
  for (Index window = 0; window < bytes; window += chunk_bytes_) {
    const auto offset = [&](Index row) {
      return static_cast<int>(std::clamp<Index>(row * row_bytes - window, 0, chunk_bytes_));
    };
    for (int p = 0; p < processes_; ++p) {
      displacements[p] = offset(rows.begin(p));
      counts[p] = offset(rows.end(p)) - displacements[p];
    }
    MPI_Allgatherv(MPI_IN_PLACE, 0, MPI_BYTE, static_cast<char*>(all) + window, counts.data(),
                   displacements.data(), MPI_BYTE, comm_);
  }
}

void Communicator::send_receive_bytes(std::span<const std::byte> outgoing, int to,
                                      std::span<std::byte> incoming, int from) const {
  const Charge charge(*traffic_, to == process_ ? 0 : std::ssize(outgoing));
  const auto chunk = static_cast<std::size_t>(chunk_bytes_);
  while (!outgoing.empty() || !incoming.empty()) {
    const std::size_t sent = std::min(chunk, outgoing.size());
    const std::size_t received = std::min(chunk, incoming.size());
    MPI_Sendrecv(outgoing.data(), static_cast<int>(sent), MPI_BYTE, sent > 0 ? to : MPI_PROC_NULL,
                 kTag, incoming.data(), static_cast<int>(received), MPI_BYTE,
                 received > 0 ? from : MPI_PROC_NULL, kTag, comm_, MPI_STATUS_IGNORE);
    outgoing = outgoing.subspan(sent);
    incoming = incoming.subspan(received);
  }
}

Partition Communicator::arriving_blocks(const Partition& outgoing) const {
  const Charge charge(*traffic_, kSize<Index> * (processes_ - 1));
  const std::vector<Index> sent = outgoing.counts();
  std::vector<Index> arriving(processes_);
  MPI_Alltoall(sent.data(), 1, MPI_INT64_T, arriving.data(), 1, MPI_INT64_T, comm_);
  return Partition::from_counts(arriving);
}

}  // namespace symnmf
