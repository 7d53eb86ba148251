// Preloaded into a run, this writes what each rank sends, waits for and computes to $TRACE.<rank>, by MPI's
// profiling interface. A line has the processor's seconds since the last call, a kind, a rank and the bytes.
// A receive is listed where the rank waits for it, with the number of the sender's message in place of the
// bytes. The processor's time leaves out all waiting, so ranks may share cores.
#include <mpi.h>
#include <sched.h>

#include <cstdio>
#include <cstdlib>
#include <ctime>
#include <map>
#include <span>
#include <string>
#include <vector>

namespace {

enum Kind : char { step = 'T', send = 'S', receive = 'R', other = 'O', collective = 'C' };

struct Event {
  double seconds;
  Kind kind;
  int rank;
  long bytes;
};

std::vector<Event> events;
double resumed = 0;
std::map<int, long> received_from;
std::map<MPI_Request, Event> expected;

double processor_seconds() {
  timespec now{};
  clock_gettime(CLOCK_THREAD_CPUTIME_ID, &now);
  return static_cast<double>(now.tv_sec) + 1e-9 * static_cast<double>(now.tv_nsec);
}

/// Lives as long as one call of MPI. A rank alone has nobody to wait for, but gives up its core at each
/// collective, as the others do. So it can be timed among them, with the same share of the caches.
class Call {
 public:
  Call(Kind kind, MPI_Comm comm, int rank = 0, long count = 0, MPI_Datatype type = MPI_BYTE) {
    int size = 0, bytes = 0;
    PMPI_Comm_size(comm, &size);
    PMPI_Type_size(type, &bytes);
    events.push_back(
        {processor_seconds() - resumed, size > 1 || kind == step ? kind : other, rank, count * bytes});
    if (size == 1 && kind == collective) sched_yield();
  }
  Call(const Call&) = delete;
  Call& operator=(const Call&) = delete;
  ~Call() { resumed = processor_seconds(); }
};

/// How many messages the rank has sent this one before. Those of a rank alone have no number.
long number_of_message(int from, MPI_Comm comm) {
  int size = 0;
  PMPI_Comm_size(comm, &size);
  return size > 1 ? received_from[from]++ : -1;
}

void list_receives(std::span<const MPI_Request> requests) {
  for (MPI_Request request : requests) {
    const auto found = expected.extract(request);
    if (found && found.mapped().bytes >= 0) events.push_back(found.mapped());
  }
}

}  // namespace

int MPI_Pcontrol(const int /*level*/, ...) {
  const Call call(step, MPI_COMM_WORLD);
  return MPI_SUCCESS;
}

int MPI_Isend(const void* data, int count, MPI_Datatype type, int to, int tag, MPI_Comm comm,
              MPI_Request* request) {
  const Call call(send, comm, to, count, type);
  return PMPI_Isend(data, count, type, to, tag, comm, request);
}

int MPI_Irecv(void* data, int count, MPI_Datatype type, int from, int tag, MPI_Comm comm,
              MPI_Request* request) {
  const Call call(other, comm);
  const int code = PMPI_Irecv(data, count, type, from, tag, comm, request);
  expected[*request] = {0, receive, from, number_of_message(from, comm)};
  return code;
}

int MPI_Recv(void* data, int count, MPI_Datatype type, int from, int tag, MPI_Comm comm, MPI_Status* status) {
  const Call call(receive, comm, from, number_of_message(from, comm));
  return PMPI_Recv(data, count, type, from, tag, comm, status);
}

/// The receive that follows does the waiting.
int MPI_Probe(int from, int tag, MPI_Comm comm, MPI_Status* status) {
  const Call call(other, comm);
  return PMPI_Probe(from, tag, comm, status);
}

int MPI_Wait(MPI_Request* request, MPI_Status* status) {
  const Call call(other, MPI_COMM_WORLD);
  list_receives({request, 1});
  return PMPI_Wait(request, status);
}

int MPI_Waitall(int count, MPI_Request* requests, MPI_Status* statuses) {
  const Call call(other, MPI_COMM_WORLD);
  list_receives({requests, requests + count});
  return PMPI_Waitall(count, requests, statuses);
}

int MPI_Allreduce(const void* in, void* out, int count, MPI_Datatype type, MPI_Op operation, MPI_Comm comm) {
  const Call call(collective, comm, 0, count, type);
  return PMPI_Allreduce(in, out, count, type, operation, comm);
}

int MPI_Allgather(const void* in, int count, MPI_Datatype type, void* out, int out_count,
                  MPI_Datatype out_type, MPI_Comm comm) {
  const Call call(collective, comm, 0, out_count, out_type);
  return PMPI_Allgather(in, count, type, out, out_count, out_type, comm);
}

int MPI_Allgatherv(const void* in, int count, MPI_Datatype type, void* out, const int* counts,
                   const int* starts, MPI_Datatype out_type, MPI_Comm comm) {
  const Call call(collective, comm, 0, count, type);
  return PMPI_Allgatherv(in, count, type, out, counts, starts, out_type, comm);
}

int MPI_Finalize() {
  int rank = 0;
  PMPI_Comm_rank(MPI_COMM_WORLD, &rank);
  const char* prefix = std::getenv("TRACE");
  std::FILE* file =
      std::fopen(((prefix != nullptr ? prefix : "trace") + ("." + std::to_string(rank))).c_str(), "w");
  if (file == nullptr) return PMPI_Abort(MPI_COMM_WORLD, 1);
  for (const Event& event : events)
    std::fprintf(file, "%.9f %c %d %ld\n", event.seconds, event.kind, event.rank, event.bytes);
  std::fclose(file);
  return PMPI_Finalize();
}
