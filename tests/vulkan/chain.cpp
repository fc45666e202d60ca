// The layer's entry points for the loader.

#include "chain.h"

#include <cstring>
#include <vector>

std::map<void*, Link> links;

namespace {

template <typename Info>
auto* take_link(const void* head, VkStructureType type) {
  auto* info = chained<Info>(head, type);
  while (info->function != VK_LAYER_LINK_INFO) info = chained<Info>(info, type);
  auto* link = info->u.pLayerInfo;
  info->u.pLayerInfo = link->pNext;
  return link;
}

VkResult create_instance(const VkInstanceCreateInfo* info, const VkAllocationCallbacks* allocator,
                         VkInstance* instance) {
  const auto next =
      take_link<VkLayerInstanceCreateInfo>(info, VK_STRUCTURE_TYPE_LOADER_INSTANCE_CREATE_INFO)
          ->pfnNextGetInstanceProcAddr;
  const auto create = reinterpret_cast<PFN_vkCreateInstance>(next(nullptr, "vkCreateInstance"));
  const VkResult result = create(info, allocator, instance);
  if (result != VK_SUCCESS) return result;
  Link& link = link_of(*instance) = {*instance, nullptr, next, nullptr, hooks};
  link.known["vkEnumeratePhysicalDevices"];
  for (auto& [name, function] : link.known) function = next(*instance, name.c_str());
  return result;
}
HOOK(vkCreateInstance, create_instance);

VkResult create_device(VkPhysicalDevice card, const VkDeviceCreateInfo* info,
                       const VkAllocationCallbacks* allocator, VkDevice* device) {
  if (refuses_to_open(card)) return VK_ERROR_INITIALIZATION_FAILED;
  if (const VkResult fault = fault_of("vkCreateDevice", nullptr)) return fault;
  const auto next =
      take_link<VkLayerDeviceCreateInfo>(info, VK_STRUCTURE_TYPE_LOADER_DEVICE_CREATE_INFO)
          ->pfnNextGetDeviceProcAddr;
  // The driver lacks what semaphores.cpp stands in for.
  std::vector<const char*> extensions;
  for (uint32_t i = 0; i < info->enabledExtensionCount; ++i) {
    const char* name = info->ppEnabledExtensionNames[i];
    if (strcmp(name, VK_KHR_EXTERNAL_SEMAPHORE_FD_EXTENSION_NAME)) extensions.push_back(name);
  }
  VkDeviceCreateInfo passed = *info;
  passed.enabledExtensionCount = extensions.size();
  passed.ppEnabledExtensionNames = extensions.data();
  const VkResult result = NEXT(vkCreateDevice, card, &passed, allocator, device);
  if (result == VK_SUCCESS) link_of(*device) = {nullptr, *device, nullptr, next, {}};
  return result;
}
HOOK(vkCreateDevice, create_device);

template <typename Handle>
PFN_vkVoidFunction find(Handle handle, const char* name) {
  const auto own = hooks.find(name);
  return own != hooks.end() ? own->second : handle ? next_function(handle, name) : nullptr;
}
HOOK(vkGetInstanceProcAddr, find<VkInstance>);
HOOK(vkGetDeviceProcAddr, find<VkDevice>);

}  // namespace

extern "C" VkResult vkNegotiateLoaderLayerInterfaceVersion(VkNegotiateLayerInterface* versions) {
  versions->loaderLayerInterfaceVersion = 2;
  versions->pfnGetInstanceProcAddr = find<VkInstance>;
  versions->pfnGetDeviceProcAddr = find<VkDevice>;
  versions->pfnGetPhysicalDeviceProcAddr = nullptr;
  return VK_SUCCESS;
}
