#include "files/input_file.hpp"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <system_error>

namespace ferry::cli {
namespace {

[[noreturn]] void throw_errno() {
    throw FileError(std::generic_category().message(errno));
}

} // namespace

InputFile::InputFile(const std::filesystem::path& path) {
    struct stat status {};
    if (::stat(path.c_str(), &status) != 0) throw_errno();
    if (S_ISDIR(status.st_mode)) throw FileError("is a folder");
    if (!S_ISREG(status.st_mode)) throw FileError("is not a regular file");
    size_ = static_cast<std::uint64_t>(status.st_size);
    // The path may have become a FIFO since it was examined.
    descriptor_ = ::open(path.c_str(), O_RDONLY | O_CLOEXEC | O_NONBLOCK);
    if (descriptor_ < 0) throw_errno();
}

InputFile::~InputFile() {
    ::close(descriptor_);
}

void InputFile::read_into(std::uint64_t offset, std::span<std::byte> bytes) const {
    while (!bytes.empty()) {
        const ssize_t count = ::pread(descriptor_, bytes.data(), bytes.size(), static_cast<off_t>(offset));
        if (count < 0 && errno == EINTR) continue;
        if (count < 0) throw_errno();
        if (count == 0) throw FileError("ended before the size that it reports");
        offset += static_cast<std::uint64_t>(count);
        bytes = bytes.subspan(static_cast<std::size_t>(count));
    }
}

std::vector<std::byte> InputFile::read(std::uint64_t offset, std::uint64_t count) const {
    std::vector<std::byte> bytes(count);
    read_into(offset, bytes);
    return bytes;
}

} // namespace ferry::cli
