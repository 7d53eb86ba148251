// metachron._core: Simulation for metachron/simulation.py, which checks the arguments and shapes the arrays.
//
// Arrays cross as bytes, so one build serves every release of NumPy. Callbacks are only borrowed: the Python
// class owns them, where the garbage collector can see a cycle through them.
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

#include <cstring>
#include <optional>

#include "library/lasting_petsc.hpp"
#include "metachron/simulation.hpp"

namespace py = pybind11;

namespace metachron {
namespace {

py::bytes bytes_of(const auto& items) {
  return {reinterpret_cast<const char*>(items.data()), std::span(items).size_bytes()};
}

py::dict to_python(const Rods& rods) {
  using namespace py::literals;
  return py::dict("time"_a = rods.time, "segments"_a = rods.segments, "numbers"_a = bytes_of(rods.numbers),
                  "position"_a = bytes_of(rods.position), "velocity"_a = bytes_of(rods.velocity),
                  "curvature"_a = bytes_of(rods.curvature), "force"_a = bytes_of(rods.force),
                  "phase"_a = bytes_of(rods.phase), "elastic_energy"_a = bytes_of(rods.elastic_energy),
                  "kinetic_energy"_a = bytes_of(rods.kinetic_energy), "power"_a = bytes_of(rods.power),
                  "base_force"_a = bytes_of(rods.base_force), "base_moment"_a = bytes_of(rods.base_moment));
}

Setting to_setting(py::handle value) {
  if (py::isinstance<py::bool_>(value)) return value.cast<bool>();
  if (py::isinstance<py::float_>(value)) return value.cast<double>();
  if (py::isinstance<py::bytes>(value)) return value.cast<std::string>();
  std::vector<Setting> items;
  for (const py::handle item : value) items.push_back(to_setting(item));
  return items;
}

Scope scope_of(bool local) {
  return local ? Scope::rank : Scope::carpet;
}

Simulation make_simulation(const std::optional<std::string>& deck, const py::dict& values,
                           const py::object& given) {
  Settings settings;
  for (const auto& [key, value] : values) settings.emplace(key.cast<std::string>(), to_setting(value));
  int has_ended = 0;
  MPI_Finalized(&has_ended);
  // Once MPI has ended, even asking for a communicator's handle aborts.
  MPI_Comm communicator = given.is_none() || has_ended != 0
                              ? MPI_COMM_WORLD
                              : MPI_Comm_f2c(given.attr("py2f")().cast<MPI_Fint>());
  keep_petsc_running();
  return deck ? Simulation(*deck, settings, communicator) : Simulation(settings, communicator);
}

void add_force(Simulation& simulation, py::handle function, double time_scale, bool local) {
  const auto force = [function](const Midpoints& at, std::span<Triple> result) {
    const py::bytes returned = function(at.time, bytes_of(at.position), bytes_of(at.velocity));
    const std::string_view values = returned;
    if (values.size() != result.size_bytes()) throw std::length_error("the force has the wrong size");
    if (!values.empty()) std::memcpy(result.data(), values.data(), values.size());
  };
  simulation.add_force(force, {time_scale, scope_of(local)});
}

void add_observer(Simulation& simulation, py::handle function, double interval, bool local) {
  simulation.add_observer([function](const Rods& rods) { function(to_python(rods)); }, interval,
                          scope_of(local));
}

std::vector<Triple> points_of(const py::bytes& given) {
  const std::string_view bytes = given;
  std::vector<Triple> points(bytes.size() / sizeof(Triple));
  if (!points.empty()) std::memcpy(points.data(), bytes.data(), std::span(points).size_bytes());
  return points;
}

template <auto measure>
py::bytes measure_at(const Simulation& simulation, const py::bytes& points) {
  return bytes_of((simulation.*measure)(points_of(points)));
}

/// The interpreter's lock is held, since PETSc serves one thread. Other threads get their turn here.
void answer_signals() {
  { const py::gil_scoped_release other_threads; }
  if (PyErr_CheckSignals() != 0) throw py::error_already_set();
}

/// A run that crawls may never return, so `warn` hears of new warnings on the way.
void advance_to(Simulation& simulation, double time, py::handle warn) {
  std::size_t known = simulation.warnings().size();
  simulation.advance_to(time, [&] {
    answer_signals();
    if (const std::size_t count = simulation.warnings().size(); std::exchange(known, count) < count) warn();
  });
}

void translate(std::exception_ptr thrown) {
  try {
    std::rethrow_exception(std::move(thrown));
  } catch (const Error& error) {
    const char* kind = error.code() == ExitCode::bad_input  ? "BadInput"
                       : error.code() == ExitCode::numerics ? "NumericsFailed"
                                                            : "Error";
    // A message may quote a file's name or text that is not UTF-8.
    const py::object message = py::bytes(error.what()).attr("decode")("utf-8", "replace");
    PyErr_SetObject(py::module_::import("metachron.errors").attr(kind).ptr(), message.ptr());
  }
}

}  // namespace
}  // namespace metachron

PYBIND11_MODULE(_core, module) {
  using namespace metachron;
  py::register_local_exception_translator(translate);
  py::class_<Simulation>(module, "Simulation")
      .def(py::init(&make_simulation))
      .def("add_force", add_force)
      .def("add_observer", add_observer)
      .def("advance_to", advance_to)
      .def("rods", [](const Simulation& self, bool local) { return to_python(self.rods(scope_of(local))); })
      .def("totals", &Simulation::totals)
      .def("means", &Simulation::means)
      .def("flow_at", measure_at<&Simulation::flow_at>)
      .def("pressure_at", measure_at<&Simulation::pressure_at>)
      .def("shear_stress_at", measure_at<&Simulation::shear_stress_at>)
      .def("average_flow_at",
           [](Simulation& self, const py::bytes& points) { self.average_flow_at(points_of(points)); })
      .def("mean_flow", [](const Simulation& self) { return bytes_of(self.mean_flow()); })
      .def("body_loads", [](const Simulation& self) { return bytes_of(self.body_loads()); })
      .def("bodies",
           [](const Simulation& self) {
             const BodyMotions all = self.bodies();
             return py::make_tuple(bytes_of(all.position), bytes_of(all.orientation), bytes_of(all.velocity),
                                   bytes_of(all.spin));
           })
      .def("time", &Simulation::time)
      .def("warnings", &Simulation::warnings)
      .def("rank", &Simulation::rank)
      .def("ranks", &Simulation::ranks);
}
