#pragma once

#include <ferry/ferry.hpp>
#include <optional>
#include <string>

#include "files/texture_load.hpp"
#include "viewer/model.hpp"
#include "viewer/streamed_texture.hpp"

namespace ferry::viewer {

/// What a shader must do to see a texture as glTF means it: from the top left, and in linear colour.
struct TextureReading {
    bool flip_u = false;
    bool flip_v = false;
    bool decode_srgb = false;
};

/// A base colour that streams in, from a decoded image or from a KTX2, KTX or DDS file.
class ModelTexture {
public:
    ModelTexture() = default;
    explicit ModelTexture(StreamedTexture decoded) : decoded_(std::move(decoded)) {}
    /// `image` is a texture file. Throws cli::ImageError if it cannot be a base colour, or needs over `most_bytes`.
    ModelTexture(const Device& device, const EncodedImage& image, std::uint64_t most_bytes);

    void prepare(const Commands& commands) { decoded_.prepare(commands); }
    bool ready() const { return load_ ? load_->arrived() : decoded_.ready(); }
    ferry_texture or_else(ferry_texture stand_in) const;
    /// Harmless to apply to the white stand-in.
    const TextureReading& reading() const { return reading_; }

    /// The size of a texture file's texture.
    std::uint64_t loaded_bytes() const { return load_ ? load_->info().bytes : 0; }
    /// Until a texture file has arrived or failed.
    void wait() const {
        if (load_) load_->wait();
    }
    /// Why a texture file has proved unusable while it streamed, if it has.
    std::optional<std::string> failure() const { return load_ ? load_->failure() : std::nullopt; }

private:
    StreamedTexture decoded_;
    std::optional<cli::TextureLoad> load_;
    TextureReading reading_;
};

} // namespace ferry::viewer
