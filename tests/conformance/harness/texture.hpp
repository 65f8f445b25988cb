// A texture together with a plain copy of what it should hold.
#pragma once

#include "harness/gpu.hpp"

namespace ferry::conformance {

ferry_format_info describe_format(ferry_device device, ferry_format format);
bool supports(ferry_device device, ferry_format format, std::uint32_t usage = FERRY_USAGE_SAMPLED);

/// Every field is explicit.
struct Shape {
    ferry_format format = FERRY_FORMAT_RGBA8_UNORM;
    std::uint32_t width = 1;
    std::uint32_t height = 1;
    std::uint32_t slices = 1; ///< Layers, or the depth of a 3D texture.
    std::uint32_t mips = 1;
    ferry_texture_type type = FERRY_TEXTURE_2D;
    std::uint32_t usage = 0;
};

/// Texels of one mip.
struct Box {
    std::uint32_t width = 1;
    std::uint32_t height = 1;
    std::uint32_t x = 0;
    std::uint32_t y = 0;
    std::uint32_t mip = 0;
    std::uint32_t slice = 0;
    std::uint32_t slices = 1;
};

/// Bytes that the caller's memory has after each row and each slice.
struct Padding {
    std::uint64_t row = 0;
    std::uint64_t slice = 0;
};

class MirroredTexture {
public:
    /// With a seed of zero it is created without data, else with noise in every mip.
    MirroredTexture(const Gpu& gpu, const Shape& shape, std::uint64_t seed);

    ferry_texture handle() const { return handle_; }
    ferry_fence created() const { return created_; }
    const Shape& shape() const { return shape_; }
    Box whole(std::uint32_t mip = 0) const;
    ferry_region region(const Box& box, const Padding& padding = {}) const;
    /// Of the box, tightly packed.
    std::uint64_t size(const Box& box) const;

    /// Writes noise, from memory that is not aligned.
    ferry_fence write(const Box& box, std::uint64_t seed, const Padding& padding = {});
    ferry_fence copy_from(const MirroredTexture& source, const Box& from, const Box& to);
    /// Tells the mirror of tightly packed texels that reached the texture some other way.
    void assume(const Box& box, const Bytes& texels);
    Bytes expected(const Box& box) const;

    /// Reads back every mip and compares.
    void verify(const std::string& what) const;
    void verify(const Box& box, const Padding& padding, const std::string& what) const;
    void destroy() const;

private:
    struct Blocks {
        std::uint64_t row_bytes;
        std::uint64_t rows;
    };
    Blocks blocks(const Box& box) const;
    std::uint64_t mirror_offset(const Box& box, std::uint32_t slice, std::uint64_t row) const;
    Bytes padded(const Box& box, const Bytes& texels, const Padding& padding) const;

    const Gpu* gpu_;
    Shape shape_;
    ferry_format_info format_;
    std::vector<Bytes> mips_;
    ferry_texture handle_{};
    ferry_fence created_{};
};

} // namespace ferry::conformance
