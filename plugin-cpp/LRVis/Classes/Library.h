// The C API of lrvis in C++ terms: errors are exceptions, and handles free themselves.

#ifndef LRVisLibrary_h
#define LRVisLibrary_h

#include <lrvis.h>

#include <functional>
#include <memory>
#include <stdexcept>
#include <string>

class vtkAlgorithm;

namespace lr {

struct Error : std::runtime_error {
  explicit Error(const std::string& message, lrv_status status = LRV_ERROR_ARGUMENT)
      : std::runtime_error(message), Status(status) {}
  lrv_status Status;
};

inline void Check(lrv_status status) {
  if (status != LRV_OK) {
    throw Error(lrv_last_error(), status);
  }
}

// Calls a function whose last argument receives a handle.
template <typename Handle, typename Create, typename... Arguments>
std::shared_ptr<Handle> Make(void (*free)(Handle*), Create create, Arguments... arguments) {
  Handle* handle = nullptr;
  Check(create(arguments..., &handle));
  return {handle, free};
}

// Calls a function whose last arguments are a struct to fill and its size.
template <typename Struct, typename Fill, typename... Arguments>
Struct Get(Fill fill, Arguments... arguments) {
  Struct result;
  Check(fill(arguments..., &result, sizeof result));
  return result;
}

using Model = std::shared_ptr<lrv_model>;
using Field = std::shared_ptr<lrv_field>;

inline lrv_field_info Describe(const Field& field) {
  return Get<lrv_field_info>(lrv_field_get_info, field.get());
}

// The back end of a kind (`LRV_DEVICE_*`), which all who hold it share.
std::shared_ptr<lrv_device> SharedDevice(int kind);

// Runs `work` and shows the library's warnings. Returns why it failed, or nothing if it succeeded
// or was aborted.
std::string Attempt(const std::function<void()>& work);

// Runs `work` as a pass of `algorithm`, which shows its progress, can abort it and reports its
// failure. Returns whether it ran to its end.
bool Execute(vtkAlgorithm* algorithm, const std::function<void()>& work);

}  // namespace lr

#endif
