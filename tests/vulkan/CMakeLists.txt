# The layer of layer.h, and the driver of the shader compiler. scripts/vulkan_tools.py builds them.
cmake_minimum_required(VERSION 3.21)
project(vulkan_tools CXX)

set(CMAKE_CXX_STANDARD 17)
add_compile_options(-Wall -Wextra -Werror)
find_package(Vulkan REQUIRED)

add_library(test_layer SHARED cards.cpp chain.cpp faults.cpp pipelines.cpp semaphores.cpp)
target_link_libraries(test_layer Vulkan::Headers)
configure_file(layer.json layers/layer.json COPYONLY)

add_executable(compile compile.cpp)
target_link_libraries(compile Vulkan::Vulkan)
