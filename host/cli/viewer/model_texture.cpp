#include "viewer/model_texture.hpp"

#include <fmt/core.h>

#include <string_view>

namespace ferry::viewer {

ModelTexture::ModelTexture(const Device& device, const EncodedImage& image, std::uint64_t most_bytes) {
    const cli::TextureFile file{.bytes = image.bytes};
    const ferry_texture_file_info info = cli::measure_texture_file(file, most_bytes);
    if (info.type != FERRY_TEXTURE_2D) {
        const char* type = info.type == FERRY_TEXTURE_3D         ? "3D"
                           : info.type == FERRY_TEXTURE_2D_ARRAY ? "array"
                                                                 : "cube";
        throw cli::ImageError(fmt::format("its texture's type is {}, and a material needs a 2D one", type));
    }
    // The load comes first, since it has the better words for a format that the adapter lacks.
    const cli::TextureLoad& load = load_.emplace(device, file, "base colour");
    const ferry_format_info format = query_format(load.info().format, device);
    const std::string_view name = format.name;
    if (format.filterable == 0) {
        throw cli::ImageError(fmt::format("its format is {}, which the adapter cannot filter", name));
    }
    // A base colour is sRGB whatever its file says, and the old DDS header cannot even say so.
    reading_ = {.flip_u = load.info().mirrored != 0,
                .flip_v = load.info().bottom_up != 0,
                .decode_srgb = name.ends_with("_UNORM")};
}

ferry_texture ModelTexture::or_else(ferry_texture stand_in) const {
    if (!load_) return decoded_.or_else(stand_in);
    return load_->arrived() ? load_->texture().handle() : stand_in;
}

} // namespace ferry::viewer
