#include "insitu/catalyst/guard.hpp"

#include <Python.h>
#include <vtkLogger.h>
#include <vtkOutputWindow.h>

#include <guard_source.hpp>
#include <mutex>
#include <thread>
#include <utility>

#include "support/error.hpp"

namespace metachron {
namespace {

constexpr const char* module_name = "metachron_guard";

Guard* the_guard = nullptr;
/// ParaView's filters may log from their own threads.
std::mutex messages_mutex;

void keep_first(std::string& kept, const std::string& text) {
  const std::scoped_lock lock(messages_mutex);
  if (kept.empty()) kept = text.substr(0, text.find_last_not_of(" \n") + 1);
}

void on_log(void* /*context*/, const vtkLogger::Message& message) {
  if (message.verbosity <= vtkLogger::VERBOSITY_ERROR) return the_guard->note_error(message.message);
  the_guard->note_warning(message.message);
}

class InterpreterLock {
 public:
  InterpreterLock() = default;
  InterpreterLock(const InterpreterLock&) = delete;
  InterpreterLock& operator=(const InterpreterLock&) = delete;
  ~InterpreterLock() { PyGILState_Release(state_); }

 private:
  PyGILState_STATE state_ = PyGILState_Ensure();
};

using Object = std::unique_ptr<PyObject, decltype(&Py_DecRef)>;

Object own(PyObject* object) {
  return {object, Py_DecRef};
}

std::string text_of(PyObject* object) {
  const Object text = own(PyObject_Str(object));
  const Object bytes = own(text ? PyUnicode_AsEncodedString(text.get(), "utf-8", "replace") : nullptr);
  return bytes ? PyBytes_AsString(bytes.get()) : "an error that cannot be shown";
}

template <void (Guard::*note)(const std::string&)>
PyObject* python_note(PyObject* /*module*/, PyObject* text) {
  (the_guard->*note)(text_of(text));
  Py_RETURN_NONE;
}

PyObject* python_enter(PyObject* /*module*/, PyObject* /*nothing*/) {
  return PyBool_FromLong(static_cast<long>(the_guard->enter()));
}

PyObject* python_settle(PyObject* /*module*/, PyObject* succeeded) {
  return PyBool_FromLong(static_cast<long>(the_guard->settle(succeeded == Py_True)));
}

std::array<PyMethodDef, 5> python_functions{
    {{"note_failure", python_note<&Guard::note_failure>, METH_O, nullptr},
     {"note_error", python_note<&Guard::note_error>, METH_O, nullptr},
     {"enter", python_enter, METH_NOARGS, nullptr},
     {"settle", python_settle, METH_O, nullptr},
     {}}};

}  // namespace

Guard::Guard(MPI_Comm comm) {
  MPI_Comm_dup(comm, &comm_);
  the_guard = this;
  vtkLogger::EnableUnsafeSignalHandler = false;
}

Guard::~Guard() {
  vtkLogger::RemoveCallback(module_name);
  the_guard = nullptr;
  MPI_Comm_free(&comm_);
}

bool Guard::install() {
  vtkLogger::SetStderrVerbosity(vtkLogger::VERBOSITY_OFF);
  vtkOutputWindow::GetInstance()->SetDisplayModeToNever();
  vtkLogger::AddCallback(module_name, on_log, nullptr, vtkLogger::VERBOSITY_WARNING);

  const InterpreterLock lock;
  PyModule_AddFunctions(PyImport_AddModule("metachron_host"), python_functions.data());
  const Object code = own(Py_CompileString(guard_source, module_name, Py_file_input));
  if (code && own(PyImport_ExecCodeModule(module_name, code.get()))) return true;

  PyObject *type = nullptr, *value = nullptr, *traceback = nullptr;
  PyErr_Fetch(&type, &value, &traceback);
  note_failure("ParaView's Python modules do not work: " + text_of(value) +
               ". On Debian, install python3-paraview.");
  for (PyObject* part : {type, value, traceback}) Py_DecRef(part);
  return false;
}

bool Guard::is_used(const std::string& channel) const {
  const InterpreterLock lock;
  const Object used =
      own(PyObject_CallMethod(PyImport_AddModule(module_name), "is_used", "s", channel.c_str()));
  PyErr_Clear();
  return used.get() != Py_False;
}

/// Returns the worst stand of any rank.
Guard::Stand Guard::meet(Stand mine) {
  if (failed_) return broken;
  int worst = mine, met = 0;
  MPI_Request request = MPI_REQUEST_NULL;
  MPI_Iallreduce(MPI_IN_PLACE, &worst, 1, MPI_INT, MPI_MAX, comm_, &request);
  // A script's own MPI calls are beyond our reach. If the others wait in one, ending beats hanging.
  for (const auto start = std::chrono::steady_clock::now(); mine == broken;) {
    MPI_Test(&request, &met, MPI_STATUS_IGNORE);
    if (met != 0) break;
    std::this_thread::sleep_for(std::chrono::milliseconds(1));
    if (std::chrono::steady_clock::now() - start < patience) continue;
    std::fprintf(stderr,
                 "metachron: error: the pipeline failed on one rank, and the others still wait for it inside "
                 "the script. Mend it, and go on with --restart.\n%s\n",
                 messages_.failure.c_str());
    MPI_Abort(comm_, static_cast<int>(ExitCode::bad_input));
  }
  MPI_Wait(&request, MPI_STATUS_IGNORE);
  failed_ = worst == broken;
  return static_cast<Stand>(worst);
}

bool Guard::enter() {
  return meet(entering) != broken;
}

/// Ranks that are done keep meeting those that are not, so a call that only some ranks make does no harm.
bool Guard::settle(bool succeeded) {
  while (meet(succeeded ? done : broken) == entering) {
  }
  return !failed_;
}

void Guard::note_failure(const std::string& text) {
  keep_first(messages_.failure, text);
}

void Guard::note_error(const std::string& text) {
  keep_first(messages_.error, text);
}

void Guard::note_warning(const std::string& text) {
  keep_first(messages_.warning, text);
}

Pipeline::Messages Guard::take_messages() {
  const std::scoped_lock lock(messages_mutex);
  return std::exchange(messages_, {});
}

}  // namespace metachron
