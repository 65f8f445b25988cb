#include "files/signatures.hpp"

#include <algorithm>

#include "files/text.hpp"

namespace ferry::cli {
namespace {

using namespace std::string_view_literals;

struct Signature {
    std::string_view format;
    std::string_view bytes;
    std::size_t offset = 0;
};

/// Each is long or odd enough that text is unlikely to start with it.
constexpr Signature foreign_signatures[] = {
    {"WebP", "WEBPVP8", 8},
    {"OpenEXR", "\x76\x2f\x31\x01"},
    {"TIFF", "II*\0"sv},
    {"TIFF", "MM\0*"sv},
    {"BigTIFF", "II+\0"sv},
    {"BigTIFF", "MM\0+"sv},
    {"AVIF", "ftypavif", 4},
    {"AVIF", "ftypavis", 4},
    {"HEIF", "ftypheic", 4},
    {"HEIF", "ftypheix", 4},
    {"HEIF", "ftypmif1", 4},
    {"JPEG XL", "\xff\x0a"},
    {"JPEG XL", "\0\0\0\x0cJXL "sv},
    {"JPEG 2000", "\0\0\0\x0cjP  "sv},
    {"JPEG 2000", "\xff\x4f\xff\x51"},
    {"JPEG XR", "II\xbc\x01"},
    {"Photoshop", "8BPS\0"sv},
    {"GIMP", "gimp xcf "},
    {"Softimage PIC", "\x53\x80\xf6\x34"},
    {"QOI", "qoif\0"sv},
    {"DPX", "SDPX\0"sv},
    {"DPX", "XPDS\0"sv},
    {"Cineon", "\x80\x2a\x5f\xd7"},
    {"Sun raster", "\x59\xa6\x6a\x95"},
    {"farbfeld", "farbfeld\0"sv},
    {"XPM", "/* XPM */"},
    {"PAM", "P7\nWIDTH"},
    {"ASTC", "\x13\xab\xa1\x5c"},
    {"PVR", "PVR\x03"},
    {"PKM", "PKM 10\0"sv},
    {"PKM", "PKM 20\0"sv},
    {"Valve VTF", "VTF\0"sv},
    {"Basis Universal", "sB\x13\0"sv},
};

constexpr std::string_view picture_extensions[] = {
    ".png",   ".jpg",  ".jpeg", ".bmp", ".dib",  ".tga", ".gif",  ".hdr", ".pgm", ".ppm",  ".pnm",
    ".pbm",   ".pam",  ".pfm",  ".ktx", ".ktx2", ".dds", ".webp", ".exr", ".tif", ".tiff", ".avif",
    ".heic",  ".heif", ".jxl",  ".jp2", ".j2k",  ".jxr", ".psd",  ".xcf", ".qoi", ".dpx",  ".astc",
    ".basis", ".pvr",  ".pkm",  ".ico", ".pcx",  ".sgi", ".svg",  ".xpm"};

/// The Netpbm family, whose signatures are too short to trust without the number that follows.
std::optional<std::string_view> foreign_netpbm_format(std::string_view head) {
    const std::size_t next = head.find_first_not_of(" \r\n", 2);
    if (!head.starts_with('P') || next == std::string_view::npos || next == 2) return std::nullopt;
    if (head[next] != '#' && (head[next] < '1' || head[next] > '9')) return std::nullopt;
    if (head[1] == 'F' || head[1] == 'f') return "PFM";
    if (head[1] == '1' || head[1] == '4') return "PBM";
    if (head[1] == '2' || head[1] == '3') return "plain-text PNM";
    return std::nullopt;
}

} // namespace

bool is_texture_file(std::string_view head) {
    // A text may start with "DDS ", but has no zero where the header gives its size.
    const bool dds = head.starts_with("DDS ") && head.substr(4, 4).find('\0') != std::string_view::npos;
    return dds || head.starts_with("\xabKTX ");
}

std::optional<std::string_view> foreign_picture_format(std::string_view head) {
    for (const Signature& signature : foreign_signatures) {
        if (head.substr(std::min(signature.offset, head.size())).starts_with(signature.bytes)) return signature.format;
    }
    return foreign_netpbm_format(head);
}

bool has_picture_extension(const std::filesystem::path& path) {
    const std::string extension = lower_case(path.extension().native());
    return std::ranges::find(picture_extensions, extension) != std::end(picture_extensions);
}

} // namespace ferry::cli
