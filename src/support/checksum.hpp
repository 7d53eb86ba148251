#pragma once

#include <zlib.h>

#include <span>

namespace metachron {

/// Carries a CRC-32 on over the items' bytes. It starts from zero.
template <class Item>
unsigned long add_checksum(unsigned long checksum, std::span<const Item> items) {
  return crc32_z(checksum, reinterpret_cast<const Bytef*>(items.data()), items.size_bytes());
}

}  // namespace metachron
