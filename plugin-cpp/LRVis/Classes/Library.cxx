#include "Library.h"

#include <vtkAlgorithm.h>
#include <vtkPVLogger.h>

#include <cstdlib>
#include <map>
#include <mutex>
#include <vector>

namespace lr {
namespace {

// Passes on the library's log. Warnings wait, as VTK's output window belongs to the main thread.
class Log {
 public:
  Log() {
    // With LRVIS_LOG set, the library writes to standard error itself.
    if (!std::getenv("LRVIS_LOG")) {
      lrv_set_log_callback(&Log::Add, this, LRV_LOG_INFO);
    }
  }

  ~Log() { lrv_set_log_callback(nullptr, nullptr, LRV_LOG_OFF); }

  void Show() {
    std::vector<std::string> messages;
    {
      const std::lock_guard<std::mutex> lock(this->Mutex);
      messages.swap(this->Waiting);
    }
    for (const std::string& message : messages) {
      // A warning about a view would otherwise come with every frame.
      if (message != this->Last) {
        vtkGenericWarningMacro(<< "lrvis: " << message);
      }
      this->Last = message;
    }
  }

  void AllowRepeat() { this->Last.clear(); }

 private:
  static void Add(void* user, int32_t level, const char* message) {
    if (level > LRV_LOG_WARNING) {
      vtkVLogF(PARAVIEW_LOG_PLUGIN_VERBOSITY(), "lrvis: %s", message);
      return;
    }
    auto* self = static_cast<Log*>(user);
    const std::lock_guard<std::mutex> lock(self->Mutex);
    self->Waiting.emplace_back(message);
  }

  std::mutex Mutex;
  std::vector<std::string> Waiting;
  std::string Last;
};

Log& TheLog() {
  static Log log;
  return log;
}

}  // namespace

std::shared_ptr<const lrvis::Device> SharedDevice(int kind, const std::string& adapter) {
  static std::map<std::pair<int, std::string>, std::weak_ptr<const lrvis::Device>> devices;
  std::weak_ptr<const lrvis::Device>& known = devices[{kind, adapter}];
  auto device = known.lock();
  if (!device) {
    lrvis::DeviceOptions options;
    options.kind = kind;
    options.adapter = adapter.c_str();
    options.interactive = 1;
    known = device = std::make_shared<lrvis::Device>(lrvis::Device::open(options));
  }
  return device;
}

std::string Attempt(const std::function<void()>& work) {
  Log& log = TheLog();
  std::string failure;
  try {
    work();
  } catch (const lrvis::Error& error) {
    failure = error.status() == LRV_ERROR_CANCELLED ? "" : error.what();
  } catch (const std::bad_alloc&) {
    failure = "There is not enough memory.";
  } catch (const std::exception& error) {
    failure = error.what();
  }
  log.Show();
  return failure;
}

bool Execute(vtkAlgorithm* algorithm, const std::function<void()>& work) {
  bool finished = false;
  TheLog().AllowRepeat();
  const std::string failure = Attempt([&] {
    const lrvis::Progress progress([&](double fraction) {
      algorithm->UpdateProgress(fraction);
      return !algorithm->GetAbortExecute();
    });
    work();
    finished = true;
  });
  // Not every release of VTK takes the request back before the next run.
  algorithm->SetAbortExecute(0);
  if (!failure.empty()) {
    vtkErrorWithObjectMacro(algorithm, << failure);
  }
  return finished;
}

}  // namespace lr
