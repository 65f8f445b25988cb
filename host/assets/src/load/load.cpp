#include "load/load.hpp"

#include <algorithm>
#include <ferry/cpp/resource.hpp>
#include <filesystem>
#include <memory>
#include <mutex>

#include "base/arguments.hpp"
#include "load/plan.hpp"

namespace ferry::assets {
namespace {

/// The user data of the decoder that makes one mip.
struct MipTranscoder {
    ferry_transcoder transcoder;
    uint32_t file_mip;
    ferry_format format;

    static ferry_result decode(void* user, const void* file, uint64_t file_size, void* texels, uint64_t size) {
        const auto& self = *static_cast<const MipTranscoder*>(user);
        return self.transcoder.transcode(self.transcoder.user, file, file_size, self.file_mip, self.format, texels,
                                         size);
    }
};

/// What the streams of one load share. Whoever ends the last of them deletes it.
class PendingLoad {
public:
    PendingLoad(const ferry_load_desc& desc, ferry_texture texture, size_t streams,
                std::vector<MipTranscoder> transcoders)
        : on_done_(desc.on_done),
          user_(desc.user),
          texture_(texture),
          transcoders_(std::move(transcoders)),
          unended_(streams) {}

    ferry_decoder transcoder_of(uint32_t mip) {
        return {FERRY_INIT(ferry_decoder), .decode = MipTranscoder::decode, .user = &transcoders_[mip]};
    }

    /// Counts streams as ended, with the thread's last error as the cause of a failure. True if none is left.
    bool end(size_t streams, ferry_result result) noexcept {
        const std::lock_guard lock(mutex_);
        if (result_ == FERRY_OK && result != FERRY_OK) {
            result_ = result;
            guarded([&] { message_ = ferry_last_error(); });
        }
        unended_ -= streams;
        return unended_ == 0;
    }

    static void on_stream_done(void* user, ferry_stream, ferry_result result) {
        auto* load = static_cast<PendingLoad*>(user);
        if (!load->end(1, result)) return;
        const std::unique_ptr<PendingLoad> last(load);
        if (last->result_ != FERRY_OK) ferry_set_last_error(last->message_.c_str());
        if (last->on_done_ != nullptr) last->on_done_(last->user_, last->texture_, last->result_);
    }

private:
    ferry_load_callback on_done_;
    void* user_;
    ferry_texture texture_;
    std::vector<MipTranscoder> transcoders_;

    std::mutex mutex_;
    size_t unended_;
    ferry_result result_ = FERRY_OK;
    std::string message_;
};

std::string texture_name(const LoadRequest& request) {
    if (request.desc.name != nullptr) return request.desc.name;
    if (request.file.path == nullptr) return {};
    const std::string_view path = request.file.path;
    return std::string(path.substr(path.rfind('/') + 1, FERRY_NAME_SIZE - 1));
}

Texture create_texture(ferry_device device, const LoadRequest& request, const ferry_texture_file_info& info) {
    const std::string name = texture_name(request);
    ferry_texture_desc desc{.usage = FERRY_USAGE_SAMPLED,
                            .type = info.type,
                            .format = info.format,
                            .width = info.width,
                            .height = info.height,
                            .depth = info.depth,
                            .layers = info.layers,
                            .mips = info.mips,
                            .name = name.empty() ? nullptr : name.c_str(),
                            .flags = request.desc.flags | FERRY_UNINITIALIZED};
    std::copy_n(info.swizzle, std::size(info.swizzle), desc.swizzle);
    return Texture::create(device, desc);
}

/// The streams of one load.
struct LoadStreams {
    const LoadRequest& request;
    const Contents& contents;
    uint32_t skipped_mips;
    // A stream opens its file when its turn comes, and the working directory may have changed by then.
    std::string path = request.file.data == nullptr ? std::filesystem::absolute(request.file.path).string() : "";
    uint32_t flags = data_flags(contents);

    [[nodiscard]] std::vector<MipTranscoder> transcoders() const {
        std::vector<MipTranscoder> result;
        for (uint32_t mip = 0; contents.basis && mip < contents.shape.mips; ++mip)
            result.push_back({request.transcoder, skipped_mips + mip, contents.encoding.format});
        return result;
    }

    ferry_result enqueue(ferry_device device, ferry_texture texture, const Piece& piece,
                         PendingLoad& load) const noexcept {
        const ferry_region region{FERRY_INIT(ferry_region),     .mip = piece.mip,
                                  .layer = piece.layer,         .layers = piece.layers,
                                  .row_pitch = piece.row_pitch, .slice_pitch = piece.slice_pitch};
        const ferry_file range{FERRY_INIT(ferry_file), .path = path.c_str(), .offset = piece.offset};
        const auto* memory = static_cast<const char*>(request.file.data);
        const std::optional<ferry_decoder> decoder = contents.basis ? load.transcoder_of(piece.mip) : contents.decoder;
        const int64_t priority = int64_t{request.desc.priority} + skipped_mips + piece.mip;
        const ferry_stream_desc desc{FERRY_INIT(ferry_stream_desc),
                                     .priority = static_cast<int32_t>(std::min<int64_t>(priority, INT32_MAX)),
                                     .texture = texture,
                                     .region = &region,
                                     .data = memory != nullptr ? memory + piece.offset : nullptr,
                                     .size = piece.size,
                                     .on_done = PendingLoad::on_stream_done,
                                     .user = &load,
                                     .file = memory != nullptr ? nullptr : &range,
                                     .decoder = decoder ? &*decoder : nullptr,
                                     .decoded_size = decoder ? piece.decoded_size : 0,
                                     .flags = flags};
        return ferry_stream_enqueue(device, &desc, nullptr);
    }
};

Contents read_for_load(const LoadRequest& request) {
    const Source source(request.file);
    Contents contents = read_contents(source);
    plan_transcoding(contents, request.transcoder, source.size());
    return contents;
}

} // namespace

void load_texture(ferry_device device, const LoadRequest& request, ferry_texture& texture,
                  ferry_texture_file_info* info) {
    Contents contents = read_for_load(request);
    fit_to_adapter(contents, device);
    const uint32_t skipped = skip_mips(contents, request.desc.skip_mips);
    // The smallest mip goes first, and the layers of each keep their order.
    std::stable_sort(contents.pieces.begin(), contents.pieces.end(),
                     [](const Piece& one, const Piece& other) { return one.mip > other.mip; });
    const LoadStreams streams{request, contents, skipped};

    const ferry_texture_file_info made = describe(contents);
    Texture created = create_texture(device, request, made);
    if (info != nullptr) write_info(info, made, "info");
    size_t unqueued = contents.pieces.size();
    auto* load = new PendingLoad(request.desc, created, unqueued, streams.transcoders());
    texture = created;
    for (const Piece& piece : contents.pieces) {
        const ferry_result result = streams.enqueue(device, created, piece, *load);
        if (result == FERRY_OK) {
            --unqueued;
            continue;
        }
        // Streams that are under way still use the caller's memory, so the failure must then wait for the callback.
        if (!load->end(unqueued, result)) break;
        delete load;
        texture = {};
        throw Error(result, ferry_last_error());
    }
    created.release();
}

} // namespace ferry::assets
