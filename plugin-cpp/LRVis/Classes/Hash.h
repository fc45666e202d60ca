// A quick hash, by which equal data is recognised. Files store it, so it must not change.

#ifndef LRVisHash_h
#define LRVisHash_h

#include <algorithm>
#include <cstdint>
#include <cstring>

namespace lr {

inline uint64_t Mix(uint64_t hash, uint64_t word) {
  hash = (hash ^ word) * 0x9e3779b97f4a7c15;
  return hash ^ (hash >> 32);
}

inline uint64_t MixBytes(uint64_t hash, const void* bytes, size_t length) {
  for (size_t at = 0; at < length; at += 8) {
    uint64_t word = 0;
    std::memcpy(&word, static_cast<const char*>(bytes) + at, std::min<size_t>(8, length - at));
    hash = Mix(hash, word);
  }
  return Mix(hash, length);
}

}  // namespace lr

#endif
