// Codecs and texture files. Not part of <ferry/ferry.hpp>, since it needs libferry-assets: link ferry::assets.
#pragma once

#include <ferry/assets.h>

#include <ferry/cpp/resource.hpp>

namespace ferry {

inline ferry_decoder codec_decoder(ferry_codec codec) {
    return detail::output<ferry_decoder>(ferry_codec_get_decoder, codec);
}

inline ferry_texture_file_info inspect_texture_file(ferry_texture_file file) {
    file = detail::sized(file);
    return detail::output<ferry_texture_file_info>(ferry_texture_file_inspect, &file);
}

/// A texture whose mips may still be on their way. Destroying it cancels those.
struct LoadedTexture {
    Texture texture;
    ferry_texture_file_info info{};
};

/// `file` takes the place of `desc.file`.
inline LoadedTexture load_texture(ferry_device device, ferry_texture_file file, ferry_load_desc desc = {}) {
    file = detail::sized(file);
    desc = detail::sized(desc);
    desc.file = &file;
    const detail::Nested transcoder(desc.transcoder);
    ferry_texture texture{};
    const auto info = detail::output<ferry_texture_file_info>(ferry_texture_load, device, &desc, &texture);
    return {{device, texture}, info};
}

} // namespace ferry
