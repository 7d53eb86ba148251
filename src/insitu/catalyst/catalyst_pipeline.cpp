// vtkCPProcessor starts ParaView. We then drive the script through vtkCPPythonScriptV2Helper, as
// vtkCPPythonScriptV2Pipeline does, because that class puts off the import until the first step and cannot
// tell a failed request from an idle one.
#include <vtkCPDataDescription.h>
#include <vtkCPProcessor.h>
#include <vtkCPPythonScriptV2Helper.h>
#include <vtkMPI.h>
#include <vtkPythonInterpreter.h>
#include <vtkSmartPointer.h>

#include <cerrno>
#include <cstdlib>
#include <functional>
#include <limits>

#include "insitu/catalyst/datasets.hpp"
#include "insitu/catalyst/guard.hpp"
#include "insitu/catalyst/process_state.hpp"

namespace metachron {
namespace {

namespace fs = std::filesystem;

/// Where a script stands while it is loaded, since the output directory is not ours yet.
class ScratchDirectory {
 public:
  ScratchDirectory() {
    std::string name = fs::temp_directory_path() / "metachron-XXXXXX";
    if (mkdtemp(name.data()) == nullptr) throw std::system_error(errno, std::generic_category(), name);
    path_ = name;
  }
  ScratchDirectory(const ScratchDirectory&) = delete;
  ScratchDirectory& operator=(const ScratchDirectory&) = delete;
  ~ScratchDirectory() {
    std::error_code ignored;
    fs::remove_all(path_, ignored);
  }

  const fs::path& path() const { return path_; }

 private:
  fs::path path_;
};

class CatalystPipeline : public Pipeline {
 public:
  explicit CatalystPipeline(MPI_Comm comm) : guard_(comm) {
    MPI_Comm_dup(comm, &comm_);
    stage([&] {
      vtkMPICommunicatorOpaqueComm opaque(&comm_);
      return processor_->Initialize(opaque) != 0;
    });
    // A stage of its own, so that our signal handlers are back before the slow imports.
    stage([] {
      vtkPythonInterpreter::Initialize(0);
      return true;
    });
    stage([&] { return guard_.install(); });
  }

  ~CatalystPipeline() override {
    const ProcessState state;
    helper_ = nullptr;
    description_ = nullptr;
    processor_->Finalize();
    processor_ = nullptr;
    MPI_Comm_free(&comm_);
  }

  void load(const fs::path& script, const Channels& blanks) override {
    std::unique_ptr<ScratchDirectory> scratch;
    stage([&] {
      for (const auto& [name, channel] : blanks) description_->AddInput(name.c_str());
      // Just before zero, since ParaView warns of a time that comes twice.
      description_->SetTimeData(-std::numeric_limits<double>::min(), 0);
      offer(blanks);
      scratch = std::make_unique<ScratchDirectory>();
      directory_ = scratch->path();
      return true;
    });
    stage([&] { return helper_->PrepareFromScript(script); });
    stage([&] { return helper_->Import(description_); });
    stage([&] {
      for (const auto& entry : fs::recursive_directory_iterator(directory_)) {
        folders_.push_back(entry.path().lexically_relative(directory_));
        if (entry.is_directory()) continue;
        throw std::runtime_error("It writes " + folders_.back().string() +
                                 " as it is loaded, before the run has begun. Move that into "
                                 "catalyst_initialize or catalyst_execute.");
      }
      return true;
    });
  }

  void start(const fs::path& directory) override {
    directory_ = directory;
    // This overrides the directory that an exported script names.
    setenv("PARAVIEW_OVERRIDE_EXTRACTS_OUTPUT_DIRECTORY", directory.c_str(), 1);
    stage([&] {
      for (const fs::path& folder : folders_) fs::create_directories(folder);
      return true;
    });
    stage([&] { return helper_->CatalystInitialize(description_); });
  }

  std::vector<std::string> request(Index step, double time) override {
    std::vector<int> asked(description_->GetNumberOfInputDescriptions());
    stage([&] {
      description_->ResetAll();
      description_->SetTimeData(time, step);
      return helper_->RequestDataDescription(description_);
    });
    if (failed()) return {};

    for (unsigned i = 0; i < asked.size(); ++i) {
      asked[i] = static_cast<int>(description_->GetInputDescription(i)->GetIfGridIsNecessary() &&
                                  guard_.is_used(description_->GetInputDescriptionName(i)));
    }
    MPI_Allreduce(MPI_IN_PLACE, asked.data(), static_cast<int>(asked.size()), MPI_INT, MPI_MAX, comm_);
    std::vector<std::string> names;
    for (unsigned i = 0; i < asked.size(); ++i) {
      if (asked[i] != 0) names.emplace_back(description_->GetInputDescriptionName(i));
    }
    return names;
  }

  void execute(const Channels& channels) override {
    stage([&] {
      offer(channels);
      return true;
    });
    stage([&] { return helper_->CatalystExecute(description_); });
  }

  void finish() override {
    stage([&] { return helper_->CatalystFinalize(); });
  }

  bool failed() const override { return guard_.failed(); }
  Messages take_messages() override { return guard_.take_messages(); }

 private:
  /// Collective. Runs `work` in the script's directory, and lets the ranks agree on its success.
  void stage(const std::function<bool()>& work) {
    if (failed()) return;
    bool succeeded = false;
    try {
      const ProcessState state;
      if (!directory_.empty()) fs::current_path(directory_);
      succeeded = work();
    } catch (const std::exception& error) {
      guard_.note_failure(error.what());
    }
    guard_.settle(succeeded);
  }

  void offer(const Channels& channels) {
    for (const auto& [name, channel] : channels)
      hand_over(name, channel, description_->GetTime(),
                *description_->GetInputDescriptionByName(name.c_str()));
  }

  Guard guard_;
  MPI_Comm comm_ = MPI_COMM_NULL;  ///< ParaView's own, so that its messages cannot meet the simulation's
  fs::path directory_;
  std::vector<fs::path> folders_;  ///< that the script made as it was loaded
  vtkSmartPointer<vtkCPProcessor> processor_ = vtkSmartPointer<vtkCPProcessor>::New();
  vtkSmartPointer<vtkCPDataDescription> description_ = vtkSmartPointer<vtkCPDataDescription>::New();
  vtkSmartPointer<vtkCPPythonScriptV2Helper> helper_ = vtkSmartPointer<vtkCPPythonScriptV2Helper>::New();
};

}  // namespace

Pipeline* metachron_new_pipeline_1(MPI_Comm comm) {
  return new CatalystPipeline(comm);
}

}  // namespace metachron
