// VK_KHR_external_semaphore_fd, which Mesa's software drivers lack. OpenGL's signals and waits
// become submissions on the real semaphore, so that a validation layer below sees both sides.

#include <fcntl.h>
#include <unistd.h>

#include <cstdio>
#include <cstdlib>
#include <vector>

#include "chain.h"
#include "layer.h"

namespace {

struct Exported {
  VkDevice device;
  VkSemaphore handle;
  int file;
  bool is_signalled;
};
std::vector<Exported> exported;
std::map<VkDevice, VkQueue> queues;

bool is_on() { return getenv("TEST_SEMAPHORES"); }

void turn(Exported& semaphore, bool signals) {
  if (semaphore.is_signalled == signals) {
    fputs(signals ? "a semaphore is signalled twice\n" : "a wait has no signal\n", stderr);
    abort();
  }
  semaphore.is_signalled = signals;
}

void turn_all(const VkSemaphore* handles, uint32_t count, bool signals) {
  for (Exported& semaphore : exported) {
    for (uint32_t i = 0; i < count; ++i) {
      if (handles[i] == semaphore.handle) turn(semaphore, signals);
    }
  }
}

VkResult submit(VkQueue queue, uint32_t count, const VkSubmitInfo* infos, VkFence fence) {
  const Lock lock(mutex);
  if (const VkResult fault = fault_of("vkQueueSubmit", link_of(queue).device)) return fault;
  queues[link_of(queue).device] = queue;
  for (const VkSubmitInfo* info = infos; info < infos + count; ++info) {
    turn_all(info->pWaitSemaphores, info->waitSemaphoreCount, false);
    turn_all(info->pSignalSemaphores, info->signalSemaphoreCount, true);
  }
  return NEXT(vkQueueSubmit, queue, count, infos, fence);
}
HOOK(vkQueueSubmit, submit);

VkResult list_extensions(VkPhysicalDevice card, const char* layer, uint32_t* count,
                         VkExtensionProperties* list) {
  const VkResult result = NEXT(vkEnumerateDeviceExtensionProperties, card, layer, count, list);
  if (layer || !is_on()) return result;
  if (list) list[*count] = {VK_KHR_EXTERNAL_SEMAPHORE_FD_EXTENSION_NAME, 1};
  ++*count;
  return result;
}
HOOK(vkEnumerateDeviceExtensionProperties, list_extensions);

void describe(VkPhysicalDevice, const VkPhysicalDeviceExternalSemaphoreInfo*,
              VkExternalSemaphoreProperties* properties) {
  properties->externalSemaphoreFeatures =
      is_on() ? VK_EXTERNAL_SEMAPHORE_FEATURE_EXPORTABLE_BIT : 0;
}
HOOK(vkGetPhysicalDeviceExternalSemaphoreProperties, describe);

VkResult create(VkDevice device, const VkSemaphoreCreateInfo* info,
                const VkAllocationCallbacks* allocator, VkSemaphore* semaphore) {
  if (const VkResult fault = fault_of("vkCreateSemaphore", device)) return fault;
  VkSemaphoreCreateInfo passed = *info;
  if (chained<void>(info, VK_STRUCTURE_TYPE_EXPORT_SEMAPHORE_CREATE_INFO)) passed.pNext = nullptr;
  return NEXT(vkCreateSemaphore, device, &passed, allocator, semaphore);
}
HOOK(vkCreateSemaphore, create);

void destroy(VkDevice device, VkSemaphore handle, const VkAllocationCallbacks* allocator) {
  const Lock lock(mutex);
  for (Exported& semaphore : exported) {
    if (semaphore.handle == handle) semaphore = {nullptr, nullptr, -1, false};
  }
  NEXT(vkDestroySemaphore, device, handle, allocator);
}
HOOK(vkDestroySemaphore, destroy);

VkResult get_file(VkDevice device, const VkSemaphoreGetFdInfoKHR* info, int* file) {
  const Lock lock(mutex);
  if (const VkResult fault = fault_of("vkGetSemaphoreFdKHR", device)) return fault;
  exported.push_back({device, info->semaphore, *file = open("/dev/null", O_RDONLY), false});
  return VK_SUCCESS;
}
HOOK(vkGetSemaphoreFdKHR, get_file);

void submit_for_opengl(unsigned number, bool signals) {
  const Lock lock(mutex);
  Exported& semaphore = exported.at(number);
  turn(semaphore, signals);
  const VkPipelineStageFlags stage = VK_PIPELINE_STAGE_ALL_COMMANDS_BIT;
  const VkSubmitInfo info = {VK_STRUCTURE_TYPE_SUBMIT_INFO,
                             nullptr,
                             !signals,
                             &semaphore.handle,
                             &stage,
                             0,
                             nullptr,
                             signals,
                             &semaphore.handle};
  const VkQueue queue = queues.at(semaphore.device);
  NEXT(vkQueueSubmit, queue, 1, &info, nullptr);
  reinterpret_cast<PFN_vkQueueWaitIdle>(next_function(queue, "vkQueueWaitIdle"))(queue);
}

}  // namespace

unsigned test_import_semaphore(int file) {
  const Lock lock(mutex);
  unsigned number = exported.size() - 1;
  while (exported.at(number).file != file) --number;
  close(file);
  return number;
}

void test_signal_semaphore(unsigned semaphore) { submit_for_opengl(semaphore, true); }

void test_wait_semaphore(unsigned semaphore) { submit_for_opengl(semaphore, false); }
