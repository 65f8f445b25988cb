#include "upload/round_trip.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cstring>
#include <mutex>
#include <optional>
#include <set>

#include "files/image.hpp"
#include "files/input_file.hpp"
#include "files/signatures.hpp"
#include "files/text.hpp"
#include "files/texture_load.hpp"
#include "upload/parallel.hpp"
#include "upload/stored_mips.hpp"

namespace ferry::cli {
namespace {

constexpr std::uint64_t largest_piece = std::uint64_t{32} << 20U;
/// A wave's sources stay in system memory until they are compared, so a generous budget is not used up.
constexpr std::uint64_t largest_wave = std::uint64_t{256} << 20U;
/// Stands for alignment and bookkeeping, so that a wave of tiny files is bounded too.
constexpr std::uint64_t least_cost = 4096;

/// What becomes one resource: an image, a texture file, or a range of a file.
struct Piece {
    const std::filesystem::path* path = nullptr;
    std::uint64_t offset = 0;
    std::uint64_t size = 0;
    std::optional<ImageShape> image;
    std::optional<std::uint64_t> texture_bytes; ///< Of a KTX2, KTX or DDS file.

    /// An image or a texture file that proves damaged becomes a buffer of the file's size.
    std::uint64_t cost() const {
        return std::max({size, image ? image->bytes() : texture_bytes.value_or(0), least_cost});
    }
};

struct Resident {
    Piece piece;
    std::vector<std::byte> raw;
    Image decoded;
    Buffer buffer;
    Texture texture;
    std::optional<TextureLoad> load;

    std::span<const std::byte> source() const { return decoded.pixels ? decoded.bytes() : std::span(raw); }
};

ferry_format texture_format(Channel channel) {
    if (channel == Channel::float32) return FERRY_FORMAT_RGBA32_FLOAT;
    // RGBA16_UNORM is optional in Vulkan, and the bits are the same.
    return channel == Channel::unorm16 ? FERRY_FORMAT_RGBA16_UINT : FERRY_FORMAT_RGBA8_UNORM;
}

std::string resource_name(const std::filesystem::path& path) {
    // Escaping can make four bytes of one, and a name has room for 255.
    return printable(path.filename().string().substr(0, 63));
}

/// The loader names the file, and so does the report.
std::string without_file_name(const std::string& message, const std::filesystem::path& path) {
    const std::string name = fmt::format("texture file \"{}\": ", path.native());
    return message.starts_with(name) ? message.substr(name.size()) : message;
}

/// Gives the first byte at which `read` delivers something else.
template <class Read>
std::optional<std::uint64_t> first_difference(std::span<const std::byte> source, const Read& read) {
    // Every byte starts wrong, so that a read which delivers nothing cannot pass.
    std::vector<std::byte> copy(source.size());
    std::transform(source.begin(), source.end(), copy.begin(), [](std::byte byte) { return ~byte; });
    read(std::span(copy));
    if (std::memcmp(source.data(), copy.data(), copy.size()) == 0) return std::nullopt;
    return std::mismatch(source.begin(), source.end(), copy.begin()).first - source.begin();
}

class Trip {
public:
    Trip(const Device& device, std::uint64_t budget, const Progress& progress)
        : device_(device), progress_(progress), wave_limit_(std::min(budget, largest_wave)) {
        const ferry_device_info info = device.info();
        piece_limit_ = std::min({budget, info.max_buffer_size, largest_piece});
        image_limits_ = {info.max_texture_size_2d, std::min(budget, info.max_buffer_size)};
    }

    RoundTrip run(const std::vector<std::filesystem::path>& files) && {
        std::vector<std::vector<Piece>> plans(files.size());
        for_each_index(files.size(), [&](std::size_t i) { attempt(files[i], [&] { plans[i] = plan(files[i]); }); });
        for (const auto& pieces : plans) {
            for (const Piece& piece : pieces) total_work_ += 2 * piece.cost();
        }

        std::vector<Resident> wave;
        std::uint64_t cost = 0;
        for (const auto& pieces : plans) {
            for (const Piece& piece : pieces) {
                if (cost + piece.cost() > wave_limit_) {
                    carry(std::exchange(wave, {}));
                    cost = 0;
                }
                wave.push_back({piece});
                cost += piece.cost();
            }
        }
        carry(std::move(wave));
        return std::move(result_);
    }

private:
    std::vector<Piece> plan(const std::filesystem::path& path) {
        const InputFile file(path);
        if (file.size() == 0) {
            const std::lock_guard lock(mutex_);
            ++result_.empty_files;
        }
        try {
            if (is_texture_file(head_of(file))) return {plan_texture_file(path, file)};
            if (file.size() > 0 && claims_to_be_image(path, file)) {
                return {{&path, 0, file.size(), measure_image(file, image_limits_)}};
            }
        } catch (const ImageError& error) {
            note(path, Problem::Kind::not_an_image, error.what());
        }
        std::vector<Piece> pieces;
        for (std::uint64_t offset = 0; offset < file.size(); offset += piece_limit_) {
            pieces.push_back({&path, offset, std::min(piece_limit_, file.size() - offset)});
        }
        return pieces;
    }

    Piece plan_texture_file(const std::filesystem::path& path, const InputFile& file) const {
        const std::uint64_t bytes = measure_texture_file({path}, image_limits_.bytes).bytes;
        if (file.size() > image_limits_.bytes) {
            throw ImageError(
                fmt::format("it has {}, and the limit is {}", byte_size(file.size()), byte_size(image_limits_.bytes)));
        }
        return {.path = &path, .size = file.size(), .texture_bytes = bytes};
    }

    void carry(std::vector<Resident> wave) {
        const std::uint64_t bytes_before = result_.bytes;
        const auto for_each_resident = [&](void (Trip::*step)(Resident&)) {
            for_each_index(wave.size(), [&](std::size_t i) {
                Resident& resident = wave[i];
                attempt(*resident.piece.path, [&] { (this->*step)(resident); });
                advance(resident.piece.cost());
            });
        };
        for_each_resident(&Trip::create);
        // The wait is here and not in the tasks, because the loads' decoders need TBB's threads.
        for (const Resident& resident : wave) {
            if (resident.load) resident.load->wait();
        }
        for_each_resident(&Trip::verify);
        result_.peak_bytes = std::max(result_.peak_bytes, result_.bytes - bytes_before);
        wave.clear();
        // The memory of this wave must be free before the next asks for its own.
        device_.wait(device_.flush());
    }

    void create(Resident& resident) {
        const Piece& piece = resident.piece;
        if (piece.texture_bytes) {
            try {
                resident.load.emplace(device_, TextureFile{*piece.path}, resource_name(*piece.path).c_str());
                return;
            } catch (const ImageError& error) {
                note(*piece.path, Problem::Kind::not_an_image, error.what());
            }
        }
        create_from_memory(resident);
    }

    void create_from_memory(Resident& resident) {
        const Piece& piece = resident.piece;
        const std::string name = resource_name(*piece.path);
        resident.raw = InputFile(*piece.path).read(piece.offset, piece.size);
        if (piece.image) {
            try {
                resident.decoded = decode_image(resident.raw, *piece.image);
                resident.raw = std::vector<std::byte>();
            } catch (const ImageError& error) {
                note(*piece.path, Problem::Kind::not_an_image, error.what());
            }
        }
        const std::span<const std::byte> source = resident.source();
        if (resident.decoded.pixels) {
            const ImageShape& shape = resident.decoded.shape;
            resident.texture = Texture::create(device_, {.format = texture_format(shape.channel),
                                                         .width = shape.width,
                                                         .height = shape.height,
                                                         .data = source.data(),
                                                         .data_size = source.size(),
                                                         .name = name.c_str()});
        } else {
            resident.buffer =
                Buffer::create(device_, {.size = source.size(), .data = source.data(), .name = name.c_str()});
        }
        const std::lock_guard lock(mutex_);
        ++(resident.texture ? result_.textures : result_.buffers);
        result_.bytes += source.size();
    }

    void verify(Resident& resident) {
        const Piece& piece = resident.piece;
        if (resident.load) {
            const std::optional<std::string> failure = resident.load->failure();
            if (!failure) return verify_mips(*piece.path, *resident.load);
            // Damage to compressed mips shows only when they are decoded.
            note(*piece.path, Problem::Kind::not_an_image, *failure);
            resident.load.reset();
            create_from_memory(resident);
        }
        if (!resident.buffer && !resident.texture) return;
        const auto difference = first_difference(resident.source(), [&](std::span<std::byte> copy) {
            resident.texture ? resident.texture.read({}, copy) : resident.buffer.read(0, copy);
        });
        if (!difference) return;
        note(*piece.path, Problem::Kind::mismatch,
             fmt::format("what was read back differs at byte {}", piece.offset + *difference));
    }

    void verify_mips(const std::filesystem::path& path, const TextureLoad& load) {
        {
            const std::lock_guard lock(mutex_);
            ++result_.textures;
            result_.bytes += load.info().bytes;
        }
        const InputFile file(path);
        for (std::uint32_t mip = 0; mip < load.info().mips; ++mip) {
            const auto stored = stored_mip(file, load.info(), mip);
            if (!stored) {
                const std::lock_guard lock(mutex_);
                ++result_.uncompared_textures;
                return;
            }
            const auto difference =
                first_difference(*stored, [&](std::span<std::byte> copy) { load.texture().read({.mip = mip}, copy); });
            if (!difference) continue;
            note(path, Problem::Kind::mismatch,
                 fmt::format("what was read back differs at byte {} of mip {}", *difference, mip));
        }
    }

    /// One file's failure leaves the others to load. Losing the device ends the run.
    template <class Step>
    void attempt(const std::filesystem::path& path, const Step& step) {
        try {
            step();
        } catch (const FileError& error) {
            note(path, Problem::Kind::unreadable, error.what());
        } catch (const std::bad_alloc&) {
            note(path, Problem::Kind::not_uploaded, "out of system memory");
        } catch (const Error& error) {
            if (error.code() == FERRY_ERROR_DEVICE_LOST || error.code() == FERRY_ERROR_SUBMIT_FAILED) throw;
            note(path, Problem::Kind::not_uploaded, error.what());
        }
    }

    void note(const std::filesystem::path& path, Problem::Kind kind, const std::string& message) {
        const std::lock_guard lock(mutex_);
        // Every piece of a file would say the same.
        if (noted_.emplace(&path, kind).second)
            result_.problems.push_back({path, kind, without_file_name(message, path)});
    }

    void advance(std::uint64_t work) {
        const std::lock_guard lock(mutex_);
        done_work_ += work;
        progress_(static_cast<double>(done_work_) / static_cast<double>(total_work_));
    }

    const Device& device_;
    const Progress& progress_;
    std::uint64_t wave_limit_;
    std::uint64_t piece_limit_ = 0;
    ImageLimits image_limits_;
    std::uint64_t total_work_ = 0;

    std::mutex mutex_;
    std::uint64_t done_work_ = 0;
    std::set<std::pair<const std::filesystem::path*, Problem::Kind>> noted_;
    RoundTrip result_;
};

} // namespace

RoundTrip round_trip(const Device& device, const std::vector<std::filesystem::path>& files, std::uint64_t budget,
                     const Progress& progress) {
    return Trip(device, budget, progress).run(files);
}

} // namespace ferry::cli
