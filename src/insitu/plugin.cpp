#include "insitu/plugin.hpp"

#include <dlfcn.h>
#include <fmt/format.h>

#include "support/error.hpp"
#include "support/installation.hpp"

namespace metachron {

std::unique_ptr<Pipeline> open_pipeline(const Ranks& ranks) {
  static bool started = false;
  void* entry = nullptr;
  ranks.together([&] {
    if (started) {
      throw Error(ExitCode::bad_input,
                  "ParaView can start only once in a process. Give each run with catalyst.script its own.");
    }
    // Python's extension modules look for the interpreter's symbols globally. ParaView cannot be unloaded.
    void* plugin = dlopen((library_directory() / "libmetachron_catalyst.so").c_str(), RTLD_NOW | RTLD_GLOBAL);
    if (plugin != nullptr) entry = dlsym(plugin, "metachron_new_pipeline_1");
    if (entry != nullptr) return;
    throw Error(ExitCode::bad_input,
                fmt::format("catalyst.script needs the Catalyst plugin, which does not load: {}\n"
                            "Install ParaView (on Debian: paraview and python3-paraview, and paraview-dev to "
                            "build the plugin), or run without it: --set catalyst.script=",
                            dlerror()));
  });
  started = true;
  return std::unique_ptr<Pipeline>(
      reinterpret_cast<decltype(&metachron_new_pipeline_1)>(entry)(ranks.comm()));
}

}  // namespace metachron
