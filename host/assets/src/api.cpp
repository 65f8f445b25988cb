// assets.h.
#include <ferry/assets.h>

#include "base/arguments.hpp"
#include "codecs/codecs.hpp"
#include "load/load.hpp"
#include "load/plan.hpp"

namespace ferry::assets {
namespace {

LoadRequest read_request(const ferry_load_desc* desc) {
    LoadRequest request{read_desc(desc, "desc")};
    request.file = read_desc(request.desc.file, "desc.file");
    constexpr uint32_t kAllowedFlags = FERRY_NO_WAIT | FERRY_LOW_PRIORITY | FERRY_HIGH_PRIORITY;
    if (const uint32_t others = request.desc.flags & ~kAllowedFlags; others != 0)
        invalid("desc.flags has the bits {:#x}, which do not apply here", others);
    if (request.desc.transcoder != nullptr) {
        request.transcoder = read_desc(request.desc.transcoder, "desc.transcoder");
        if (request.transcoder.choose == nullptr || request.transcoder.transcode == nullptr)
            invalid("desc.transcoder needs both choose and transcode");
    }
    return request;
}

} // namespace
} // namespace ferry::assets

using namespace ferry::assets;

ferry_result ferry_codec_get_decoder(ferry_codec codec, ferry_decoder* decoder) {
    return guarded([&] { write_info(decoder, decoder_of(codec), "decoder"); });
}

ferry_result ferry_texture_file_inspect(const ferry_texture_file* file, ferry_texture_file_info* info) {
    return guarded([&] {
        const ferry_texture_file given = read_desc(file, "file");
        checked_struct_size(info, "info");
        about_file(given.path, [&] { write_info(info, describe(read_contents(Source(given))), "info"); });
    });
}

ferry_result ferry_texture_load(ferry_device device, const ferry_load_desc* desc, ferry_texture* texture,
                                ferry_texture_file_info* info) {
    return guarded([&] {
        if (texture == nullptr) invalid("the output texture is NULL");
        *texture = {};
        const LoadRequest request = read_request(desc);
        if (info != nullptr) checked_struct_size(info, "info");
        about_file(request.file.path, [&] { load_texture(device, request, *texture, info); });
    });
}
