#include "render/spirv_module.hpp"

#include "base/arguments.hpp"

namespace ferry::host::spirv {
namespace {

constexpr uint32_t kMagic = 0x07230203;
constexpr uint32_t kOldestVersion = 0x00010000;
constexpr uint32_t kNewestVersion = 0x00010500;
constexpr size_t kHeaderWords = 5;
constexpr uint32_t kLargestBound = 0x400000;
// Sizes saturate here, far above any real one, so that nested arrays cannot overflow.
constexpr uint64_t kHuge = UINT32_MAX;

// clang-format off
enum Opcode : uint32_t {
    EntryPointOp = 15, ExecutionMode = 16, Capability = 17, TypeVoid = 19, TypeInt = 21, TypeFloat = 22, TypeVector = 23,
    TypeMatrix = 24, TypeImage = 25, TypeSampler = 26, TypeSampledImage = 27, TypeArray = 28, TypeRuntimeArray = 29,
    TypeStruct = 30, TypePointer = 32, TypeFunction = 33, Constant = 43, SpecConstant = 50, Function = 54, FunctionEnd = 56,
    FunctionCall = 57, VariableOp = 59, ImageTexelPointer = 60, Load = 61, Store = 62, CopyMemory = 63, AccessChain = 65,
    InBoundsAccessChain = 66, ArrayLength = 68, Decorate = 71, MemberDecorate = 72, CopyObject = 83
};
enum Decoration : uint32_t {
    BufferBlock = 3, RowMajor = 4, ArrayStride = 6, MatrixStride = 7, NonWritable = 24, Location = 30, Binding = 33,
    DescriptorSet = 34, Offset = 35
};
// clang-format on
constexpr uint32_t kLocalSizeMode = 17;

template <typename... Arguments>
[[noreturn]] void damaged(fmt::format_string<Arguments...> format, Arguments&&... arguments) {
    fail(FERRY_ERROR_BAD_DATA, "the SPIR-V is damaged: {}", fmt::format(format, std::forward<Arguments>(arguments)...));
}

uint64_t times(uint64_t left, uint64_t right) {
    return std::min(std::min(left, kHuge) * std::min(right, kHuge), kHuge);
}

} // namespace

class Module::Instruction {
public:
    explicit Instruction(std::span<const uint32_t> words) : words_(words) {}

    [[nodiscard]] uint32_t opcode() const { return words_[0] & 0xFFFFU; }
    [[nodiscard]] size_t size() const { return words_.size(); }
    uint32_t operator[](size_t index) const {
        if (index >= size()) damaged("an instruction with opcode {} is too short", opcode());
        return words_[index];
    }
    [[nodiscard]] std::string text(size_t index) const {
        const auto bytes = std::as_bytes(words_.subspan(std::min(index, size())));
        const auto* characters = reinterpret_cast<const char*>(bytes.data());
        return {characters, strnlen(characters, bytes.size())};
    }
    void decorate(Decorations& target, size_t at) const {
        switch ((*this)[at]) {
            case BufferBlock: target.buffer_block = true; break;
            case RowMajor: target.row_major = true; break;
            case NonWritable: target.read_only = true; break;
            case ArrayStride:
            case MatrixStride: target.stride = (*this)[at + 1]; break;
            case Location: target.location = (*this)[at + 1]; break;
            case Binding: target.binding = (*this)[at + 1]; break;
            case DescriptorSet: target.set = (*this)[at + 1]; break;
            case Offset: target.offset = (*this)[at + 1]; break;
            default: break;
        }
    }

private:
    std::span<const uint32_t> words_;
};

Module::Module(std::span<const uint32_t> words) {
    if (words.size() < kHeaderWords || words[0] != kMagic) {
        fail(FERRY_ERROR_BAD_DATA, "the code is not SPIR-V; compile the shader first, as with glslangValidator -V");
    }
    if (words[1] < kOldestVersion || words[1] > kNewestVersion) {
        fail(FERRY_ERROR_UNSUPPORTED, "the code is SPIR-V {}.{}, and Ferry takes 1.0 to 1.5; compile it for Vulkan 1.2",
             words[1] >> 16U, words[1] >> 8U & 0xFFU);
    }
    bound_ = words[3];
    if (bound_ > kLargestBound) damaged("it claims {} ids", bound_);
    for (size_t at = kHeaderWords; at < words.size();) {
        const size_t length = words[at] >> 16U;
        if (length == 0 || length > words.size() - at)
            damaged("the instruction at word {} has a length of {}", at, length);
        read(Instruction(words.subspan(at, length)));
        at += length;
    }
    if (open_function_ != nullptr) damaged("it ends inside a function");
    if (entry_points.empty()) damaged("it has no entry point");
    for (const Id function : called_) {
        if (!functions.contains(function)) damaged("function %{} is missing", function);
    }
}

const Type& Module::type(Id id) const {
    const auto found = types_.find(id);
    if (found == types_.end()) damaged("%{} is not a type", id);
    return found->second;
}

Decorations Module::decorations(Id id) const {
    const auto found = decorations_.find(id);
    return found != decorations_.end() ? found->second : Decorations();
}

void Module::read(const Instruction& instruction) {
    if (open_function_ != nullptr) return read_in_function(instruction);
    if (instruction.opcode() >= TypeVoid && instruction.opcode() <= TypeFunction) return read_type(instruction);
    switch (instruction.opcode()) {
        case Capability: capabilities.push_back(instruction[1]); break;
        case EntryPointOp:
            entry_points.push_back({instruction[1], instruction[2], instruction.text(3)});
            called_.push_back(instruction[2]);
            break;
        case ExecutionMode:
            if (instruction[2] == kLocalSizeMode)
                local_sizes[instruction[1]] = {instruction[3], instruction[4], instruction[5]};
            break;
        case Decorate: instruction.decorate(decorations_[instruction[1]], 2); break;
        case MemberDecorate: instruction.decorate(member_decorations_[{instruction[1], instruction[2]}], 3); break;
        case Constant:
        case SpecConstant: constants_[instruction[2]] = instruction[3]; break;
        case VariableOp:
            variables[instruction[2]] = {type(instruction[1]).element, static_cast<StorageClass>(instruction[3])};
            break;
        case Function: open_function_ = &functions[instruction[2]]; break;
        default: break;
    }
}

void Module::read_in_function(const Instruction& instruction) {
    const auto uses = [&](size_t first, size_t end) {
        for (size_t index = first; index < end; ++index) {
            if (instruction[index] >= bound_) damaged("%{} is past the bound of {} ids", instruction[index], bound_);
            open_function_->push_back(instruction[index]);
        }
    };
    switch (instruction.opcode()) {
        case FunctionEnd: open_function_ = nullptr; break;
        case Function: damaged("a function begins inside another");
        case FunctionCall:
            called_.push_back(instruction[3]);
            uses(3, instruction.size());
            break;
        case Store: uses(1, 2); break;
        case CopyMemory: uses(1, 3); break;
        case Load:
        case AccessChain:
        case InBoundsAccessChain:
        case ArrayLength:
        case ImageTexelPointer:
        case CopyObject: uses(3, 4); break;
        default: break;
    }
}

void Module::read_type(const Instruction& instruction) {
    using Shape = Type::Shape;
    const Id id = instruction[1];
    if (id >= bound_) damaged("%{} is past the bound of {} ids", id, bound_);
    const auto repeated = [&](Shape shape, uint32_t count) {
        const Type& element = type(instruction[2]);
        return Type{.shape = shape,
                    .element = instruction[2],
                    .count = count,
                    .size = times(element.size, count),
                    .locations = shape == Shape::Number ? 1 : times(element.locations, count),
                    .channels = element.channels};
    };
    Type made;
    switch (instruction.opcode()) {
        case TypeInt:
            made = {.shape = Shape::Number,
                    .size = instruction[2] / 8,
                    .channels = instruction[3] != 0 ? Channels::Sint : Channels::Uint};
            break;
        case TypeFloat: made = {.shape = Shape::Number, .size = instruction[2] / 8}; break;
        case TypeVector: made = repeated(Shape::Number, instruction[3]); break;
        case TypeMatrix: made = repeated(Shape::Matrix, instruction[3]); break;
        case TypeRuntimeArray: made = repeated(Shape::Array, 0); break;
        case TypeArray: {
            // A length that a specialisation constant computes is at least one.
            const auto length = constants_.find(instruction[3]);
            made = repeated(Shape::Array, length != constants_.end() ? std::max(length->second, 1U) : 1);
            made.size = std::max(made.size, times(decorations(id).stride, made.count - 1) + type(made.element).size);
            break;
        }
        case TypeStruct: made = read_struct(instruction); break;
        case TypeSampler: made.shape = Shape::Sampler; break;
        case TypeSampledImage: made = {.shape = Shape::SampledImage, .element = instruction[2]}; break;
        case TypePointer: made = {.shape = Shape::Pointer, .element = instruction[3]}; break;
        case TypeImage:
            made = {.shape = Shape::Image,
                    .channels = type(instruction[2]).channels,
                    .dimension = instruction[3],
                    .arrayed = instruction[5] != 0,
                    .multisampled = instruction[6] != 0,
                    .storage = instruction[7] == 2,
                    .format = instruction[8]};
            break;
        default: break;
    }
    types_[id] = made;
}

Type Module::read_struct(const Instruction& instruction) {
    Type made{.shape = Type::Shape::Struct, .locations = 0, .read_only = true};
    for (uint32_t index = 0; index + 2 < instruction.size(); ++index) {
        const Type& member = type(instruction[index + 2]);
        const Decorations& layout = member_decorations_[{instruction[1], index}];
        uint64_t size = member.size;
        if (member.shape == Type::Shape::Matrix && member.count != 0) {
            const uint32_t vectors = std::max(layout.row_major ? type(member.element).count : member.count, 1U);
            size = times(layout.stride, vectors - 1) + member.size / vectors;
        }
        made.size = std::max(made.size, layout.offset + size);
        made.locations += member.locations;
        made.read_only &= layout.read_only;
    }
    return made;
}

} // namespace ferry::host::spirv
