// A SPIR-V module's declarations, read in one pass. The numbers are those of the SPIR-V specification.
#pragma once

#include <optional>
#include <string>
#include <unordered_map>

#include "render/spirv.hpp"

namespace ferry::host::spirv {

using Id = uint32_t;

enum class StorageClass : uint32_t {
    UniformConstant = 0,
    Input = 1,
    Uniform = 2,
    Output = 3,
    PushConstant = 9,
    StorageBuffer = 12
};

struct Decorations {
    std::optional<uint32_t> set;
    std::optional<uint32_t> binding;
    std::optional<uint32_t> location;
    uint32_t offset = 0;
    uint32_t stride = 0; ///< Of an array or a matrix.
    bool row_major = false;
    bool buffer_block = false;
    bool read_only = false;
};

struct Type {
    enum class Shape : uint8_t { Other, Number, Matrix, Array, Struct, Image, Sampler, SampledImage, Pointer };

    Shape shape = Shape::Other;
    Id element = 0;
    uint32_t count = 1; ///< Of a vector's components, a matrix's columns, or an array's elements.
    uint64_t size = 0;  ///< In a buffer. An array of unknown length has none.
    uint64_t locations = 1;
    Channels channels = Channels::Float;
    bool read_only = false; ///< Every member of the structure is.
    uint32_t dimension = 0; ///< The rest describes an image.
    bool arrayed = false;
    bool multisampled = false;
    bool storage = false;
    uint32_t format = 0;
};

struct Variable {
    Id type; ///< What it points to.
    StorageClass storage;
};

struct EntryPoint {
    uint32_t model;
    Id function;
    std::string name;
};

class Module {
public:
    explicit Module(std::span<const uint32_t> words);

    std::vector<uint32_t> capabilities;
    std::vector<EntryPoint> entry_points;
    std::unordered_map<Id, std::array<uint32_t, 3>> local_sizes;
    std::unordered_map<Id, Variable> variables;
    /// For each function, the functions that it calls and the pointers that it uses.
    std::unordered_map<Id, std::vector<Id>> functions;

    [[nodiscard]] const Type& type(Id id) const;
    [[nodiscard]] Decorations decorations(Id id) const;

private:
    class Instruction;

    void read(const Instruction& instruction);
    void read_in_function(const Instruction& instruction);
    void read_type(const Instruction& instruction);
    Type read_struct(const Instruction& instruction);

    std::unordered_map<Id, Type> types_;
    std::unordered_map<Id, uint32_t> constants_;
    std::unordered_map<Id, Decorations> decorations_;
    std::map<std::pair<Id, uint32_t>, Decorations> member_decorations_;
    std::vector<Id> called_;
    std::vector<Id>* open_function_ = nullptr;
    uint32_t bound_ = 0;
};

} // namespace ferry::host::spirv
