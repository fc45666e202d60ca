// Compute shaders that are held back, or recorded for compile.cpp: N.spv is the code, and N.txt has
// a binding and a descriptor type per line.

#include <atomic>
#include <cstdlib>
#include <fstream>
#include <thread>

#include "chain.h"
#include "layer.h"

namespace {

const char* const kFolder = getenv("TEST_RECORD");
std::atomic<bool> is_held;
// By handle, the code of a module or the bindings of a layout.
std::map<const void*, std::string> contents;

VkResult create_module(VkDevice device, const VkShaderModuleCreateInfo* info,
                       const VkAllocationCallbacks* allocator, VkShaderModule* module) {
  const Lock lock(mutex);
  if (const VkResult fault = fault_of("vkCreateShaderModule", device)) return fault;
  const VkResult result = NEXT(vkCreateShaderModule, device, info, allocator, module);
  contents[*module].assign(reinterpret_cast<const char*>(info->pCode), info->codeSize);
  return result;
}
HOOK(vkCreateShaderModule, create_module);

VkResult create_set_layout(VkDevice device, const VkDescriptorSetLayoutCreateInfo* info,
                           const VkAllocationCallbacks* allocator, VkDescriptorSetLayout* layout) {
  const Lock lock(mutex);
  if (const VkResult fault = fault_of("vkCreateDescriptorSetLayout", device)) return fault;
  const VkResult result = NEXT(vkCreateDescriptorSetLayout, device, info, allocator, layout);
  std::string& lines = contents[*layout] = "";
  for (const auto* one = info->pBindings; one < info->pBindings + info->bindingCount; ++one) {
    lines += std::to_string(one->binding) + " " + std::to_string(one->descriptorType) + "\n";
  }
  return result;
}
HOOK(vkCreateDescriptorSetLayout, create_set_layout);

VkResult create_layout(VkDevice device, const VkPipelineLayoutCreateInfo* info,
                       const VkAllocationCallbacks* allocator, VkPipelineLayout* layout) {
  const Lock lock(mutex);
  if (const VkResult fault = fault_of("vkCreatePipelineLayout", device)) return fault;
  const VkResult result = NEXT(vkCreatePipelineLayout, device, info, allocator, layout);
  // Only the shaders of wgpu itself have push constants.
  contents[*layout] = info->pushConstantRangeCount == 0 ? contents[info->pSetLayouts[0]] : "";
  return result;
}
HOOK(vkCreatePipelineLayout, create_layout);

VkResult create_pipelines(VkDevice device, VkPipelineCache cache, uint32_t count,
                          const VkComputePipelineCreateInfo* infos,
                          const VkAllocationCallbacks* allocator, VkPipeline* pipelines) {
  while (is_held) std::this_thread::sleep_for(std::chrono::milliseconds(1));
  if (const VkResult fault = fault_of("vkCreateComputePipelines", device)) return fault;
  if (const Lock lock(mutex); kFolder && !contents[infos->layout].empty()) {
    const std::string stem =
        kFolder + ("/" + std::to_string(test_count("vkCreateComputePipelines")));
    std::ofstream(stem + ".spv", std::ios::binary) << contents[infos->stage.module];
    std::ofstream(stem + ".txt") << contents[infos->layout];
  }
  return NEXT(vkCreateComputePipelines, device, cache, count, infos, allocator, pipelines);
}
HOOK(vkCreateComputePipelines, create_pipelines);

void dispatch(VkCommandBuffer commands, uint32_t x, uint32_t y, uint32_t z) {
  fault_of("vkCmdDispatch", nullptr);
  if (!kFolder) return NEXT(vkCmdDispatch, commands, x, y, z);
  // Lines that make no headway would be dispatched for ever.
  if (test_count("vkCmdDispatch") == 30) test_fail("vkQueueSubmit", 0, VK_ERROR_DEVICE_LOST);
}
HOOK(vkCmdDispatch, dispatch);

}  // namespace

void test_hold_compiler(bool hold) { is_held = hold; }
