#pragma once

// The numbers of the fields and types in onnx.proto.

namespace orcvio::dnn {

constexpr int kModelVersion = 1, kModelGraph = 7, kModelOpset = 8, kModelMetadata = 14;
constexpr int kOpsetDomain = 1, kOpsetVersion = 2;
constexpr int kEntryKey = 1, kEntryValue = 2;
constexpr int kGraphNode = 1, kGraphWeights = 5, kGraphInput = 11, kGraphOutput = 12;
constexpr int kNodeInput = 1, kNodeOutput = 2, kNodeOperation = 4, kNodeAttribute = 5;
constexpr int kAttributeName = 1, kAttributeFloat = 2, kAttributeInteger = 3, kAttributeText = 4, kAttributeTensor = 5,
              kAttributeIntegers = 8, kAttributeType = 20;
constexpr int kValueName = 1, kValueType = 2, kTypeTensor = 1, kTypeElement = 1, kTypeShape = 2, kShapeSide = 1,
              kSideValue = 1;
constexpr int kTensorShape = 1, kTensorType = 2, kTensorFloats = 4, kTensorInt32s = 5, kTensorInt64s = 7,
              kTensorName = 8, kTensorBytes = 9, kTensorDoubles = 10, kTensorExternal = 13;
constexpr int kFloat32 = 1, kInt32 = 6, kInt64 = 7, kBoolean = 9, kFloat16 = 10, kFloat64 = 11;

}  // namespace orcvio::dnn
