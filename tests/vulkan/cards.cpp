// Physical devices in disguise.

#include <algorithm>
#include <cctype>
#include <cstdio>
#include <cstdlib>

#include "chain.h"

namespace {

struct Disguise {
  long number;
  char letter;
};

Disguise disguise_of(VkPhysicalDevice card) {
  VkPhysicalDevice all[8];
  uint32_t count = 8;
  NEXT(vkEnumeratePhysicalDevices, link_of(card).instance, &count, all);
  const long number = std::find(all, all + count, card) - all;
  const std::string letters = getenv("TEST_CARDS") ? getenv("TEST_CARDS") : "";
  return {number, size_t(number) < letters.size() ? letters[number] : 's'};
}

void disguise(VkPhysicalDevice card, VkPhysicalDeviceProperties* properties) {
  const auto [number, letter] = disguise_of(card);
  if (letter == 's') return;
  properties->deviceType = tolower(letter) == 'i' ? VK_PHYSICAL_DEVICE_TYPE_INTEGRATED_GPU
                                                  : VK_PHYSICAL_DEVICE_TYPE_DISCRETE_GPU;
  snprintf(properties->deviceName, sizeof properties->deviceName, "Test card %c",
           char('A' + number));
}

void get_properties(VkPhysicalDevice card, VkPhysicalDeviceProperties* properties) {
  NEXT(vkGetPhysicalDeviceProperties, card, properties);
  disguise(card, properties);
}
HOOK(vkGetPhysicalDeviceProperties, get_properties);

void get_properties2(VkPhysicalDevice card, VkPhysicalDeviceProperties2* properties) {
  NEXT(vkGetPhysicalDeviceProperties2, card, properties);
  disguise(card, &properties->properties);
  auto* ids = chained<VkPhysicalDeviceIDProperties>(
      properties, VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_ID_PROPERTIES);
  auto* driver = chained<VkPhysicalDeviceDriverProperties>(
      properties, VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_DRIVER_PROPERTIES);
  // Shaders that will not run need not work round the faults of this driver.
  if (driver && getenv("TEST_RECORD")) driver->driverName[0] = 0;
  if (ids && isupper(disguise_of(card).letter)) ids->deviceUUID[0] ^= 1;
}
HOOK(vkGetPhysicalDeviceProperties2, get_properties2);
HOOK(vkGetPhysicalDeviceProperties2KHR, get_properties2);

}  // namespace

bool refuses_to_open(VkPhysicalDevice card) { return tolower(disguise_of(card).letter) == 'x'; }
