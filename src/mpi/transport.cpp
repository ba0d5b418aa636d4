#include "mpi/transport.hpp"

#include <algorithm>
#include <array>
#include <vector>

namespace symnmf {
namespace {

constexpr int kTag = 2016;

int size_of(std::span<const std::byte> bytes) { return static_cast<int>(bytes.size()); }

// NOLINTNEXTLINE(readability-non-const-parameter): MPI fixes the signature.
void sum_or_max(void* in, void* in_out, int* count, MPI_Datatype* /*type*/) {
  const auto* a = static_cast<const double*>(in);
  auto* b = static_cast<double*>(in_out);
  for (int i = 0; i < 2 * *count; i += 2) b[i] = b[i + 1] != 0 ? std::max(a[i], b[i]) : a[i] + b[i];
}

class MpiRequests final : public Transport::Requests {
 public:
  MpiRequests(MPI_Comm comm, Index count) : comm_(comm), requests_(count), statuses_(count) {}

  void receive(std::span<std::byte> room, int from) override {
    MPI_Irecv(room.data(), size_of(room), MPI_BYTE, from, kTag, comm_, &requests_[posted_++]);
  }
  void send(std::span<const std::byte> bytes, int to) override {
    MPI_Isend(bytes.data(), size_of(bytes), MPI_BYTE, to, kTag, comm_, &requests_[posted_++]);
  }
  void wait(std::span<int> sizes) override {
    MPI_Waitall(posted_, requests_.data(), statuses_.data());
    for (int k = 0; k < posted_; ++k) MPI_Get_count(&statuses_[k], MPI_BYTE, &sizes[k]);
    posted_ = 0;
  }

 private:
  MPI_Comm comm_;
  std::vector<MPI_Request> requests_;
  std::vector<MPI_Status> statuses_;
  int posted_ = 0;
};

class MpiTransport final : public Transport {
 public:
  ~MpiTransport() override {
    int finalised = 0;  // A Matrix may well outlive MPI_Finalize.
    MPI_Finalized(&finalised);
    if (finalised == 0 && comm != MPI_COMM_NULL) MPI_Comm_free(&comm);
  }

  int process() const override { return ask(MPI_Comm_rank); }
  int processes() const override { return ask(MPI_Comm_size); }
  double now() const override { return MPI_Wtime(); }
  std::string host() const override {
    std::array<char, MPI_MAX_PROCESSOR_NAME> name{};
    int length = 0;
    MPI_Get_processor_name(name.data(), &length);
    return {name.data(), static_cast<std::size_t>(length)};
  }

  std::unique_ptr<Transport> split_by_host() const override {
    auto part = std::make_unique<MpiTransport>();
    MPI_Comm_split_type(comm, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &part->comm);
    return part;
  }
  std::unique_ptr<Transport> split(int group) const override {
    auto part = std::make_unique<MpiTransport>();
    MPI_Comm_split(comm, group, 0, &part->comm);
    return part;
  }

  void barrier() const override { MPI_Barrier(comm); }
  void allreduce(void* values, int count, Reduction reduction) const override {
    using enum Reduction;
    const bool is_real = reduction == SumDoubles || reduction == MaxDoubles;
    const bool is_sum = reduction == SumDoubles || reduction == SumIntegers;
    MPI_Datatype type = is_real ? MPI_DOUBLE : MPI_INT64_T;
    MPI_Op operation = is_sum ? MPI_SUM : reduction == OrIntegers ? MPI_BOR : MPI_MAX;
    if (reduction == SumOrMax) {
      MPI_Type_contiguous(2, MPI_DOUBLE, &type);
      MPI_Type_commit(&type);
      MPI_Op_create(sum_or_max, 1, &operation);
    }
    MPI_Allreduce(MPI_IN_PLACE, values, count, type, operation, comm);
    if (reduction != SumOrMax) return;
    MPI_Op_free(&operation);
    MPI_Type_free(&type);
  }
  void sum_on_root(std::span<double> values) const override {
    const bool is_root = process() == 0;
    MPI_Reduce(is_root ? MPI_IN_PLACE : values.data(), is_root ? values.data() : nullptr,
               static_cast<int>(values.size()), MPI_DOUBLE, MPI_SUM, 0, comm);
  }
  void broadcast(std::span<std::byte> bytes, int root) const override {
    MPI_Bcast(bytes.data(), size_of(bytes), MPI_BYTE, root, comm);
  }
  void allgather(std::byte* all, int bytes_each) const override {
    MPI_Allgather(MPI_IN_PLACE, 0, MPI_BYTE, all, bytes_each, MPI_BYTE, comm);
  }
  void allgather(std::byte* all, std::span<const int> bytes,
                 std::span<const int> offsets) const override {
    MPI_Allgatherv(MPI_IN_PLACE, 0, MPI_BYTE, all, bytes.data(), offsets.data(), MPI_BYTE, comm);
  }
  void alltoall(std::span<const Index> sent, std::span<Index> received) const override {
    MPI_Alltoall(sent.data(), 1, MPI_INT64_T, received.data(), 1, MPI_INT64_T, comm);
  }
  void send_receive(std::span<const std::byte> outgoing, int to, std::span<std::byte> incoming,
                    int from) const override {
    MPI_Sendrecv(outgoing.data(), size_of(outgoing), MPI_BYTE,
                 outgoing.empty() ? MPI_PROC_NULL : to, kTag, incoming.data(), size_of(incoming),
                 MPI_BYTE, incoming.empty() ? MPI_PROC_NULL : from, kTag, comm, MPI_STATUS_IGNORE);
  }
  std::unique_ptr<Requests> make_requests(Index count) const override {
    return std::make_unique<MpiRequests>(comm, count);
  }

  MPI_Comm comm = MPI_COMM_NULL;

 private:
  int ask(int (*question)(MPI_Comm, int*)) const {
    int answer = 0;
    question(comm, &answer);
    return answer;
  }
};

}  // namespace

std::unique_ptr<Transport> mpi_transport(MPI_Comm comm) {
  int initialised = 0;
  MPI_Initialized(&initialised);
  if (initialised == 0) throw Error("call MPI_Init before using symnmf");
  auto transport = std::make_unique<MpiTransport>();
  MPI_Comm_dup(comm, &transport->comm);
  // No call's result is checked, so none may fail quietly, whatever the caller has chosen.
  MPI_Comm_set_errhandler(transport->comm, MPI_ERRORS_ARE_FATAL);
  return transport;
}

MPI_Comm mpi_handle(const Transport* transport) {
  const auto* own = dynamic_cast<const MpiTransport*>(transport);
  return own != nullptr ? own->comm : MPI_COMM_NULL;
}

}  // namespace symnmf
