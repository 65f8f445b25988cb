// What the viewer knows of a texture file before it loads any of it.
#pragma once

#include <ferry/assets.h>

#include <cstdint>
#include <filesystem>
#include <string>

#include "viewer/viewer.hpp"

namespace ferry::viewer {

struct TextureSource {
    std::filesystem::path path;
    ferry_texture_file_info info{};
    std::string problem; ///< Why it cannot be shown, with its path. `info` is then not to be used.

    bool usable() const { return problem.empty(); }
    Size size(std::uint32_t mip) const;
    /// Layers, faces or slices.
    std::uint32_t images(std::uint32_t mip) const;
    /// Tightly packed.
    std::uint64_t bytes(std::uint32_t mip) const;
    /// Such as "256x256 BC1_SRGB, 6 faces, 9 mips".
    std::string description() const;
    /// `problem` without the path in front.
    std::string reason() const;
    /// Sets `problem`, and names the file unless the cause does.
    void refuse(const std::string& cause);
};

/// Whether its first bytes or its extension say that the file is a KTX2, KTX or DDS file.
bool claims_to_be_texture(const std::filesystem::path& path);

TextureSource inspect_texture(const std::filesystem::path& path);

} // namespace ferry::viewer
