// Compiles a shader that the layer has recorded, and prints the driver's statistics and the time.
// Usage: compile STEM

#include <vulkan/vulkan.h>

#include <chrono>
#include <cstdio>
#include <cstdlib>
#include <fstream>
#include <iterator>
#include <string>
#include <vector>

namespace {

void check(VkResult result, const char* what) {
  if (result >= VK_SUCCESS) return;
  fprintf(stderr, "cannot %s: error %d\n", what, result);
  exit(1);
}

template <typename Structure>
Structure blank(VkStructureType type) {
  Structure structure{};
  structure.sType = type;
  return structure;
}

// With every feature that it has, bounds checks included, as wgpu opens it.
VkDevice open_device() {
  auto application = blank<VkApplicationInfo>(VK_STRUCTURE_TYPE_APPLICATION_INFO);
  application.apiVersion = VK_API_VERSION_1_3;
  auto instance_info = blank<VkInstanceCreateInfo>(VK_STRUCTURE_TYPE_INSTANCE_CREATE_INFO);
  instance_info.pApplicationInfo = &application;
  VkInstance instance;
  check(vkCreateInstance(&instance_info, nullptr, &instance), "start Vulkan");
  VkPhysicalDevice card;
  uint32_t count = 1;
  check(vkEnumeratePhysicalDevices(instance, &count, &card), "find a device");

  auto statistics = blank<VkPhysicalDevicePipelineExecutablePropertiesFeaturesKHR>(
      VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_PIPELINE_EXECUTABLE_PROPERTIES_FEATURES_KHR);
  auto features = blank<VkPhysicalDeviceFeatures2>(VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_FEATURES_2);
  features.pNext = &statistics;
  vkGetPhysicalDeviceFeatures2(card, &features);
  const float priority = 1;
  const VkDeviceQueueCreateInfo queue = {
      VK_STRUCTURE_TYPE_DEVICE_QUEUE_CREATE_INFO, nullptr, 0, 0, 1, &priority};
  const char* extension = VK_KHR_PIPELINE_EXECUTABLE_PROPERTIES_EXTENSION_NAME;
  const VkDeviceCreateInfo info = {VK_STRUCTURE_TYPE_DEVICE_CREATE_INFO,
                                   &features,
                                   0,
                                   1,
                                   &queue,
                                   0,
                                   nullptr,
                                   1,
                                   &extension,
                                   nullptr};
  VkDevice device;
  check(vkCreateDevice(card, &info, nullptr, &device), "open the device");
  return device;
}

VkPipelineLayout read_layout(VkDevice device, const std::string& path) {
  std::vector<VkDescriptorSetLayoutBinding> bindings;
  std::ifstream file(path);
  for (uint32_t binding, type; file >> binding >> type;) {
    bindings.push_back({binding, VkDescriptorType(type), 1, VK_SHADER_STAGE_COMPUTE_BIT, nullptr});
  }
  const VkDescriptorSetLayoutCreateInfo set_info = {
      VK_STRUCTURE_TYPE_DESCRIPTOR_SET_LAYOUT_CREATE_INFO, nullptr, 0, uint32_t(bindings.size()),
      bindings.data()};
  VkDescriptorSetLayout set;
  check(vkCreateDescriptorSetLayout(device, &set_info, nullptr, &set), "lay out the bindings");
  const VkPipelineLayoutCreateInfo info = {
      VK_STRUCTURE_TYPE_PIPELINE_LAYOUT_CREATE_INFO, nullptr, 0, 1, &set, 0, nullptr};
  VkPipelineLayout layout;
  check(vkCreatePipelineLayout(device, &info, nullptr, &layout), "lay out the pipeline");
  return layout;
}

VkShaderModule read_module(VkDevice device, const std::string& path) {
  std::ifstream file(path, std::ios::binary);
  const std::vector<char> code(std::istreambuf_iterator<char>(file), {});
  const VkShaderModuleCreateInfo info = {VK_STRUCTURE_TYPE_SHADER_MODULE_CREATE_INFO, nullptr, 0,
                                         code.size(),
                                         reinterpret_cast<const uint32_t*>(code.data())};
  VkShaderModule module;
  check(vkCreateShaderModule(device, &info, nullptr, &module), "load the shader");
  return module;
}

void print_statistics(VkDevice device, VkPipeline pipeline) {
  const auto get = reinterpret_cast<PFN_vkGetPipelineExecutableStatisticsKHR>(
      vkGetDeviceProcAddr(device, "vkGetPipelineExecutableStatisticsKHR"));
  const VkPipelineExecutableInfoKHR which = {VK_STRUCTURE_TYPE_PIPELINE_EXECUTABLE_INFO_KHR,
                                             nullptr, pipeline, 0};
  uint32_t count = 64;
  std::vector all(count, blank<VkPipelineExecutableStatisticKHR>(
                             VK_STRUCTURE_TYPE_PIPELINE_EXECUTABLE_STATISTIC_KHR));
  check(get(device, &which, &count, all.data()), "get statistics");
  for (uint32_t i = 0; i < count; ++i) printf("%s: %lu\n", all[i].name, all[i].value.u64);
}

}  // namespace

int main(int argc, char** argv) {
  if (argc != 2) return 2;
  const std::string stem = argv[1];
  const VkDevice device = open_device();
  auto info = blank<VkComputePipelineCreateInfo>(VK_STRUCTURE_TYPE_COMPUTE_PIPELINE_CREATE_INFO);
  info.flags = VK_PIPELINE_CREATE_CAPTURE_STATISTICS_BIT_KHR;
  info.stage = {VK_STRUCTURE_TYPE_PIPELINE_SHADER_STAGE_CREATE_INFO,
                nullptr,
                0,
                VK_SHADER_STAGE_COMPUTE_BIT,
                read_module(device, stem + ".spv"),
                "main",
                nullptr};
  info.layout = read_layout(device, stem + ".txt");
  VkPipeline pipeline;
  const auto start = std::chrono::steady_clock::now();
  check(vkCreateComputePipelines(device, nullptr, 1, &info, nullptr, &pipeline), "compile");
  printf("Seconds: %f\n",
         std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count());
  print_statistics(device, pipeline);
}
