// A Vulkan layer that makes a software driver behave like hardware, at its worst.
//
// TEST_CARDS has a letter per physical device: d is discrete, i integrated, x discrete but it does
// not open, and s stays what it is. A capital one has a UUID that OpenGL does not know.
// TEST_SEMAPHORES, if set, lets semaphores be exported to the functions below.
// TEST_RECORD names a folder that gets every compute shader, which then does not run.
#pragma once

#include <vulkan/vulkan.h>

extern "C" {

// Lets `skipped` calls named `call` pass, and fails the next. A lost device stays lost.
void test_fail(const char* call, int skipped, VkResult result);
// Calls that off, if it has not happened.
void test_relent();
// Whether it has happened.
bool test_has_failed();
// The calls of that name so far.
int test_count(const char* call);
// While it is held, no compute pipeline gets ready.
void test_hold_compiler(bool hold);

// OpenGL's side of an exported semaphore. They abort if signals and waits do not alternate.
unsigned test_import_semaphore(int file);
void test_signal_semaphore(unsigned semaphore);
void test_wait_semaphore(unsigned semaphore);
}
