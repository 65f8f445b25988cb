#include "files/image.hpp"

#include <fmt/core.h>
#include <stb_image.h>
#include <stb_image_write.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <cstring>
#include <fstream>
#include <string>
#include <string_view>
#include <system_error>
#include <vector>

#include "files/bmp.hpp"
#include "files/signatures.hpp"
#include "files/text.hpp"
#include "files/tga.hpp"

namespace ferry::cli {
namespace {

constexpr std::uint64_t decoder_limit = std::uint64_t{1} << 30U;
constexpr std::string_view png_signature = "\x89PNG\r\n\x1a\n";
constexpr std::string_view jpeg_signature = "\xff\xd8\xff";

/// Feeds stb from a file or from memory. stb pads a short file with zeros in silence, so this notes when it ran dry.
class Feed {
public:
    explicit Feed(const InputFile& file) : file_(&file), size_(file.size()) {}
    explicit Feed(std::span<const std::byte> memory) : memory_(memory), size_(memory.size()) {}

    std::uint64_t size() const { return size_; }
    bool ran_dry() const { return ran_dry_; }

    /// Past the end, gives newlines for ever. stb's HDR decoder takes zeros for empty runs, and never finishes.
    void pad_with_newlines() { padded_ = true; }

    std::string head() const {
        std::string text(std::min<std::uint64_t>(size_, head_bytes), '\0');
        copy(0, std::as_writable_bytes(std::span(text)));
        return text;
    }

    /// Calls one of stb's *_from_callbacks functions, from the first byte.
    template <class Function, class... Arguments>
    auto into(Function function, Arguments... arguments) {
        static constexpr stbi_io_callbacks callbacks{
            [](void* self, char* data, int count) { return static_cast<Feed*>(self)->read(data, count); },
            [](void* self, int count) { static_cast<Feed*>(self)->skip(count); },
            [](void* self) { return static_cast<int>(static_cast<Feed*>(self)->left() == 0); }};
        position_ = 0;
        ran_dry_ = false;
        return function(&callbacks, this, arguments...);
    }

private:
    /// stb fills its buffer with reads of this size, which may pass the end. It needs the whole of any other read.
    static constexpr int read_ahead = 128;

    std::uint64_t left() const { return size_ - position_; }
    void skip(int count) { position_ += std::min(left(), static_cast<std::uint64_t>(count)); }

    void copy(std::uint64_t offset, std::span<std::byte> bytes) const {
        if (file_ != nullptr) return file_->read_into(offset, bytes);
        std::copy_n(memory_.subspan(offset).begin(), bytes.size(), bytes.begin());
    }

    int read(char* data, int wanted) noexcept {
        std::uint64_t count = std::min(left(), static_cast<std::uint64_t>(wanted));
        try {
            copy(position_, std::as_writable_bytes(std::span(data, count)));
        } catch (const FileError&) {
            count = 0;
        }
        position_ += count;
        if (static_cast<int>(count) < wanted && (count == 0 || wanted != read_ahead)) ran_dry_ = true;
        if (count > 0 || !padded_) return static_cast<int>(count);
        std::fill_n(data, wanted, '\n');
        return wanted;
    }

    const InputFile* file_ = nullptr;
    std::span<const std::byte> memory_;
    std::uint64_t size_;
    std::uint64_t position_ = 0;
    bool ran_dry_ = false;
    bool padded_ = false;
};

/// Parsed here because stb gives no size for a PNG that it finds too large.
ImageClaim png_claim(std::string_view head) {
    if (head.size() < 26 || head.substr(12, 4) != "IHDR") throw ImageError("the PNG header is damaged");
    const auto number = [&](std::size_t offset, std::size_t length) {
        std::uint32_t value = 0;
        for (const char byte : head.substr(offset, length)) value = value << 8U | static_cast<unsigned char>(byte);
        return value;
    };
    constexpr std::array<std::uint32_t, 7> channels_of_type{1, 0, 3, 1, 2, 0, 4};
    const std::uint32_t depth = number(24, 1);
    const std::uint32_t type = number(25, 1);
    const std::uint32_t bits = type < channels_of_type.size() ? depth * channels_of_type[type] : 0;
    if (bits == 0) throw ImageError("the PNG header is damaged");
    constexpr std::uint32_t best_deflate_ratio = 1032;
    return {{number(16, 4), number(20, 4), depth == 16 ? Channel::unorm16 : Channel::unorm8},
            best_deflate_ratio * 8 / bits};
}

ImageClaim read_claim(Feed& feed) {
    const std::string head = feed.head();
    if (head.starts_with(png_signature)) return png_claim(head);
    if (head.starts_with("BM")) return read_bmp_claim(std::as_bytes(std::span(head)));
    // stb would take Photoshop, Softimage and 16-bit PNM files, but reads out of bounds on damaged ones.
    const bool pnm = head.starts_with("P5") || head.starts_with("P6");
    std::optional<std::string_view> foreign = foreign_picture_format(head);
    if (pnm && feed.into(stbi_is_16_bit_from_callbacks) != 0) foreign = "16-bit PNM";
    if (foreign) throw ImageError(fmt::format("its format is {}, which is not supported", *foreign));
    if (const auto tga = read_tga_claim(std::as_bytes(std::span(head)))) return *tga;

    const bool hdr = head.starts_with("#?R");
    const bool jpeg = head.starts_with(jpeg_signature);
    int width = 0;
    int height = 0;
    int channels = 0;
    if (!(pnm || hdr || jpeg || head.starts_with("GIF8")) ||
        feed.into(stbi_info_from_callbacks, &width, &height, &channels) == 0) {
        throw ImageError("its header is damaged or its format is unknown");
    }
    const ImageShape shape{static_cast<std::uint32_t>(width), static_cast<std::uint32_t>(height)};
    if (hdr) {
        feed.pad_with_newlines();
        return {{shape.width, shape.height, Channel::float32}, 16};
    }
    return {shape, jpeg ? 512U : pnm ? 1U : 4096U};
}

ImageShape measure(Feed feed, const ImageLimits& limits) {
    const auto [shape, pixels_per_byte] = read_claim(feed);
    const std::string claim = fmt::format("{}x{} pixels", shape.width, shape.height);
    if (shape.width == 0 || shape.height == 0) throw ImageError("its header claims " + claim);
    if (std::uint64_t{shape.width} * shape.height / pixels_per_byte > feed.size()) {
        throw ImageError(fmt::format("its header claims {}, which {} bytes cannot hold", claim, feed.size()));
    }
    if (std::max(shape.width, shape.height) > limits.side) {
        throw ImageError(fmt::format("it has {}, and the adapter's limit is {} a side", claim, limits.side));
    }
    const std::uint64_t limit = std::min(limits.bytes, decoder_limit);
    const std::uint64_t needed = std::max(shape.bytes(), feed.size());
    if (needed > limit) {
        throw ImageError(
            fmt::format("its {} need {}, and the limit is {}", claim, byte_size(needed), byte_size(limit)));
    }
    return shape;
}

} // namespace

std::string head_of(const InputFile& file) {
    return Feed(file).head();
}

std::string head_of(std::span<const std::byte> encoded) {
    return Feed(encoded).head();
}

bool claims_to_be_image(const std::filesystem::path& path, const InputFile& file) {
    if (has_picture_extension(path)) return true;
    const std::string head = head_of(file);
    return head.starts_with(png_signature) || head.starts_with(jpeg_signature) || foreign_picture_format(head);
}

ImageShape measure_image(const InputFile& file, const ImageLimits& limits) {
    return measure(Feed(file), limits);
}

ImageShape measure_image(std::span<const std::byte> encoded, const ImageLimits& limits) {
    return measure(Feed(encoded), limits);
}

Image decode_image(std::span<const std::byte> encoded, const ImageShape& shape) {
    Feed feed(encoded);
    const ImageShape now = read_claim(feed).shape;
    if (now.width != shape.width || now.height != shape.height) throw ImageError("it changed while it was read");
    if (feed.head().starts_with("BM")) return decode_bmp(encoded);
    if (read_tga_claim(encoded)) return decode_tga(encoded);
    int width = 0;
    int height = 0;
    int channels = 0;
    const auto load = [&](auto function) -> void* { return feed.into(function, &width, &height, &channels, 4); };
    void* const pixels = shape.channel == Channel::float32   ? load(stbi_loadf_from_callbacks)
                         : shape.channel == Channel::unorm16 ? load(stbi_load_16_from_callbacks)
                                                             : load(stbi_load_from_callbacks);
    Image image{{static_cast<std::uint32_t>(width), static_cast<std::uint32_t>(height), shape.channel},
                std::shared_ptr<void>(pixels, stbi_image_free)};
    if (feed.ran_dry()) throw ImageError("it ends too soon");
    if (pixels == nullptr) {
        const char* reason = stbi_failure_reason();
        throw ImageError(fmt::format("it cannot be decoded ({})", reason != nullptr ? reason : "no reason given"));
    }
    if (image.shape != shape) throw ImageError("its header and its pixels disagree about its size");
    return image;
}

void write_png(const std::filesystem::path& path, std::uint32_t width, std::uint32_t height,
               std::span<const std::byte> rgba) {
    std::vector<std::byte> rgb(rgba.size() / 4 * 3);
    for (std::size_t pixel = 0; pixel < rgba.size() / 4; ++pixel) std::memcpy(&rgb[pixel * 3], &rgba[pixel * 4], 3);

    const auto fail = [&] { throw std::system_error(errno, std::generic_category(), "cannot write " + path.string()); };
    std::ofstream file(path, std::ios::binary);
    if (!file) fail();
    const auto append = [](void* stream, void* data, int size) {
        static_cast<std::ofstream*>(stream)->write(static_cast<const char*>(data), size);
    };
    const int encoded =
        stbi_write_png_to_func(append, &file, static_cast<int>(width), static_cast<int>(height), 3, rgb.data(), 0);
    file.close();
    if (encoded == 0 || !file) fail();
}

} // namespace ferry::cli
