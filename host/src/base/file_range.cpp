#include "base/file_range.hpp"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <array>
#include <filesystem>

#include "base/arguments.hpp"

namespace ferry::host {

FileRange::FileRange(const ferry_file& file, uint64_t size)
    : descriptor_(file.descriptor), offset_(file.offset), size_(size) {
    constexpr uint64_t kLargestFile = uint64_t{1} << 62U;
    check_at_most(offset_, kLargestFile, "the file's offset");
    check_at_most(size_, kLargestFile, "size");
    if (file.path == nullptr) {
        if (descriptor_ < 0) invalid("the file has no path, and its descriptor is {}", descriptor_);
        return;
    }
    if (descriptor_ != 0) invalid("give the file a path or a descriptor, not both");
    const size_t length = strnlen(file.path, FERRY_PATH_SIZE);
    if (length == 0) invalid("the file's path is empty");
    if (length == FERRY_PATH_SIZE) invalid("the file's path is longer than {} bytes", FERRY_PATH_SIZE - 1);
    // The working directory may have changed by the time that it is opened.
    std::error_code ignored;
    const std::filesystem::path absolute = std::filesystem::absolute(file.path, ignored);
    path_ = absolute.empty() ? file.path : absolute.string();
}

std::string FileRange::label(uint64_t offset) const {
    const std::string name = path_.empty() ? fmt::format("descriptor {}", descriptor_) : fmt::format("\"{}\"", path_);
    return fmt::format("{} at offset {}", name, offset_ + offset);
}

// Without O_NONBLOCK, opening a pipe would wait for a writer.
FileRange::Reader::Reader(FileRange& range)
    : range_(range),
      descriptor_(range.path_.empty() ? range.descriptor_
                                      : open(range.path_.c_str(), O_RDONLY | O_CLOEXEC | O_NONBLOCK)) {
    if (descriptor_ < 0) fail_with(errno, 0);
    try {
        check_file(range);
    } catch (...) {
        if (!range.path_.empty()) close(descriptor_);
        throw;
    }
}

FileRange::Reader::~Reader() {
    if (!range_.path_.empty()) close(descriptor_);
}

void FileRange::Reader::fail_with(int error, uint64_t offset) const {
    const bool missing = error == ENOENT || error == ENOTDIR;
    fail(missing ? FERRY_ERROR_NOT_FOUND : FERRY_ERROR_DRIVER, "read {}: {}", range_.label(offset),
         std::generic_category().message(error));
}

void FileRange::Reader::check_file(FileRange& range) const {
    struct stat status {};
    if (fstat(descriptor_, &status) != 0) fail_with(errno, 0);
    if (!S_ISREG(status.st_mode) && !S_ISBLK(status.st_mode)) {
        fail(FERRY_ERROR_BAD_DATA, "read {}: it is {}", range.label(),
             S_ISDIR(status.st_mode) ? "a folder" : "not a regular file");
    }
    const std::pair<uint64_t, uint64_t> identity{status.st_dev, status.st_ino};
    const bool first = !range.identity_;
    if (!first && range.identity_ != identity)
        fail(FERRY_ERROR_BAD_DATA, "read {}: the file was replaced while it was being read", range.label());
    range.identity_ = identity;
    if (const auto length = static_cast<uint64_t>(status.st_size);
        S_ISREG(status.st_mode) && length < range.offset_ + range.size_) {
        fail(FERRY_ERROR_BAD_DATA, "read {}: {} bytes are wanted, and the file {} {} bytes", range.label(), range.size_,
             first ? "ends after" : "has shrunk to", length);
    }
}

void FileRange::Reader::read(uint64_t offset, std::span<std::byte> into) const {
    while (!into.empty()) {
        const auto position = static_cast<off_t>(range_.offset_ + offset);
        ssize_t count = pread(descriptor_, into.data(), into.size(), position);
        if (count < 0 && errno == EFAULT) {
            // The kernel cannot write to every kind of mapping that a driver or a debugger makes.
            std::array<std::byte, 16 * kKiB> detour;
            count = pread(descriptor_, detour.data(), std::min(detour.size(), into.size()), position);
            if (count > 0) std::memcpy(into.data(), detour.data(), static_cast<size_t>(count));
        }
        if (count < 0 && errno == EINTR) continue;
        if (count < 0) fail_with(errno, offset);
        if (count == 0)
            fail(FERRY_ERROR_BAD_DATA, "read {}: the file has shrunk, and ends there", range_.label(offset));
        offset += static_cast<uint64_t>(count);
        into = into.subspan(static_cast<size_t>(count));
    }
}

} // namespace ferry::host
