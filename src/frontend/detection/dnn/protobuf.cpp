#include "frontend/detection/dnn/protobuf.h"

namespace orcvio::dnn {
namespace {

constexpr std::uint64_t kWireVarint = 0, kWire64 = 1, kWireBytes = 2, kWire32 = 5;

std::string_view take_bytes(std::string_view& bytes, std::uint64_t count) {
  if (count > bytes.size()) throw BrokenMessage{};
  const std::string_view taken = bytes.substr(0, count);
  bytes.remove_prefix(count);
  return taken;
}

std::uint64_t take_varint(std::string_view& bytes) {
  std::uint64_t value = 0;
  for (int shift = 0; shift < 64; shift += 7) {
    const auto byte = static_cast<std::uint8_t>(take_bytes(bytes, 1).front());
    value |= std::uint64_t{byte & 0x7fU} << shift;
    if (byte < 0x80) return value;
  }
  throw BrokenMessage{};
}

}  // namespace

void WireField::append_to(std::vector<std::int64_t>& list) const {
  if (is_integer) list.push_back(integer);
  for (std::string_view rest = content; !rest.empty();) list.push_back(static_cast<std::int64_t>(take_varint(rest)));
}

std::vector<WireField> wire_fields(std::string_view bytes) {
  std::vector<WireField> fields;
  while (!bytes.empty()) {
    const std::uint64_t key = take_varint(bytes);
    const std::uint64_t type = key & 7;
    WireField& field = fields.emplace_back();
    field.number = key >> 3;
    field.is_integer = type == kWireVarint;
    if (field.is_integer) {
      field.integer = static_cast<std::int64_t>(take_varint(bytes));
    } else if (type == kWireBytes) {
      field.content = take_bytes(bytes, take_varint(bytes));
    } else if (type == kWire32 || type == kWire64) {
      field.content = take_bytes(bytes, type == kWire32 ? 4 : 8);
    } else {
      throw BrokenMessage{};
    }
  }
  return fields;
}

}  // namespace orcvio::dnn
