// Calls that are counted, and that fail on request.

#include <set>

#include "chain.h"
#include "layer.h"

namespace {

const std::set<std::string> kSeeLoss = {"vkQueueSubmit", "vkQueueWaitIdle", "vkDeviceWaitIdle",
                                        "vkWaitSemaphores", "vkGetSemaphoreCounterValue"};

std::map<std::string, int> counts;
struct {
  std::string call;
  int skipped;
  VkResult result;
  bool has_failed;
} plan;

template <int Id, typename Function>
struct Fallible;

template <int Id, typename Handle, typename... Rest>
struct Fallible<Id, VkResult (*)(Handle, Rest...)> {
  static inline const char* name;

  static VkResult call(Handle handle, Rest... rest) {
    if (const VkResult fault = fault_of(name, link_of(handle).device)) return fault;
    return reinterpret_cast<decltype(&call)>(next_function(handle, name))(handle, rest...);
  }

  static bool hook_as(const char* given) { return hook(name = given, call); }
};

#define FALLIBLE(name) const bool has_##name = Fallible<__LINE__, PFN_##name>::hook_as(#name)
FALLIBLE(vkAllocateCommandBuffers);
FALLIBLE(vkAllocateDescriptorSets);
FALLIBLE(vkAllocateMemory);
FALLIBLE(vkBeginCommandBuffer);
FALLIBLE(vkBindBufferMemory);
FALLIBLE(vkBindImageMemory);
FALLIBLE(vkCreateBuffer);
FALLIBLE(vkCreateCommandPool);
FALLIBLE(vkCreateDescriptorPool);
FALLIBLE(vkCreateImage);
FALLIBLE(vkCreateImageView);
FALLIBLE(vkCreatePipelineCache);
FALLIBLE(vkDeviceWaitIdle);
FALLIBLE(vkEndCommandBuffer);
FALLIBLE(vkGetMemoryFdKHR);
FALLIBLE(vkGetSemaphoreCounterValue);
FALLIBLE(vkMapMemory);
FALLIBLE(vkQueueWaitIdle);
FALLIBLE(vkWaitSemaphores);

}  // namespace

VkResult fault_of(const char* call, VkDevice device) {
  const Lock lock(mutex);
  ++counts[call];
  const bool is_due = plan.call == call && plan.skipped-- == 0;
  plan.has_failed |= is_due;
  const bool is_lost = plan.has_failed && plan.result == VK_ERROR_DEVICE_LOST;
  if (!is_due && !(is_lost && kSeeLoss.count(call))) return VK_SUCCESS;
  // A lost device works no more, so its memory may be freed at once.
  if (is_lost && device) {
    reinterpret_cast<PFN_vkDeviceWaitIdle>(next_function(device, "vkDeviceWaitIdle"))(device);
  }
  return plan.result;
}

void test_fail(const char* call, int skipped, VkResult result) {
  const Lock lock(mutex);
  plan = {call, skipped, result, false};
}

void test_relent() {
  const Lock lock(mutex);
  plan.call.clear();
}

bool test_has_failed() {
  const Lock lock(mutex);
  return plan.has_failed;
}

int test_count(const char* call) {
  const Lock lock(mutex);
  return counts[call];
}
