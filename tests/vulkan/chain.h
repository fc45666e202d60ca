// The way from the layer down to the driver.
#pragma once

#include <vulkan/vk_layer.h>

#include <map>
#include <mutex>
#include <string>

using Lock = std::lock_guard<std::recursive_mutex>;
// Guards all state of the layer.
inline std::recursive_mutex mutex;

struct Link {
  VkInstance instance;
  VkDevice device;
  PFN_vkGetInstanceProcAddr of_instance;
  PFN_vkGetDeviceProcAddr of_device;
  // Asked later, the loader would answer with the top of the chain.
  std::map<std::string, PFN_vkVoidFunction> known;
};

// Handles of one instance or one device start with the same pointer.
template <typename Handle>
Link& link_of(Handle handle) {
  static_assert(sizeof handle == sizeof(void*));
  extern std::map<void*, Link> links;
  const Lock lock(mutex);
  return links[*reinterpret_cast<void**>(handle)];
}

template <typename Handle>
PFN_vkVoidFunction next_function(Handle handle, const char* name) {
  const Link& link = link_of(handle);
  if (link.known.count(name)) return link.known.at(name);
  return link.device ? link.of_device(link.device, name) : link.of_instance(link.instance, name);
}

#define NEXT(name, handle, ...) \
  reinterpret_cast<PFN_##name>(next_function(handle, #name))(handle, __VA_ARGS__)

// The functions that the layer takes over.
inline std::map<std::string, PFN_vkVoidFunction> hooks;

template <typename Function>
bool hook(const char* name, Function function) {
  return hooks.emplace(name, reinterpret_cast<PFN_vkVoidFunction>(function)).second;
}

#define HOOK(name, function) static const bool has_##name = hook<PFN_##name>(#name, function)

// The first structure of `type` in the chain behind `head`, or null.
template <typename Structure>
Structure* chained(const void* head, VkStructureType type) {
  auto* item = static_cast<const VkBaseOutStructure*>(head)->pNext;
  while (item && item->sType != type) item = item->pNext;
  return reinterpret_cast<Structure*>(item);
}

// Counts a call, and gives the failure that it is to have. See faults.cpp.
VkResult fault_of(const char* call, VkDevice device);
// See cards.cpp.
bool refuses_to_open(VkPhysicalDevice card);
