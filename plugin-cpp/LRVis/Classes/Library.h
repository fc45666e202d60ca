// What the plugin adds to lrvis.hpp: shared devices, and the library's errors, log and progress in
// VTK.

#ifndef LRVisLibrary_h
#define LRVisLibrary_h

#include <array>
#include <functional>
#include <lrvis.hpp>
#include <memory>
#include <string>

class vtkAlgorithm;

namespace lr {

// A mistake in what the user gave, in the user's words.
inline lrvis::Error Refusal(const std::string& message) { return {LRV_ERROR_ARGUMENT, message}; }

// Coordinates or other numbers that follow each other, as rows of `N`.
template <std::size_t N, typename T>
lrvis::Span<std::array<T, N>> Rows(const T* values, std::size_t count) {
  return {reinterpret_cast<const std::array<T, N>*>(values), static_cast<int64_t>(count / N)};
}

// The back end of a kind (`LRV_DEVICE_*`) on an adapter, which all who hold it share.
std::shared_ptr<const lrvis::Device> SharedDevice(int kind, const std::string& adapter = "");

// Runs `work` and shows the library's warnings. Returns why it failed, or nothing if it succeeded
// or was aborted.
std::string Attempt(const std::function<void()>& work);

// Runs `work` as a pass of `algorithm`, which shows its progress, can abort it and reports its
// failure. Returns whether it ran to its end.
bool Execute(vtkAlgorithm* algorithm, const std::function<void()>& work);

}  // namespace lr

#endif
