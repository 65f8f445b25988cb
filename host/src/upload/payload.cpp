#include "upload/payload.hpp"

#include "base/arguments.hpp"
#include "base/parallel.hpp"

namespace ferry::host {

Payload::Payload(const ferry_stream_desc& desc)
    : data_(static_cast<const std::byte*>(desc.data)), stored_size_(desc.size), decoded_size_(desc.decoded_size) {
    constexpr uint64_t kMostDecoded = uint64_t{1} << 36U;
    if (desc.size == 0) invalid("size is 0");
    if (desc.file == nullptr) check_data(desc.data);
    if (desc.file != nullptr && desc.data != nullptr) invalid("give data or a file, not both");
    if (desc.file != nullptr) file_.emplace(read_desc(desc.file, "file"), desc.size);
    if (desc.decoder == nullptr) {
        if (decoded_size_ != 0) invalid("decoded_size is {}, and there is no decoder", decoded_size_);
        return;
    }
    decoder_ = read_desc(desc.decoder, "decoder");
    check_flags(decoder_->flags, FERRY_DECODER_WRITES_ONLY, "the decoder's flags");
    if (decoder_->decode == nullptr) invalid("the decoder has no function");
    if (decoded_size_ == 0) invalid("there is a decoder, and decoded_size is 0");
    check_at_most(decoded_size_, kMostDecoded, "decoded_size");
    check_at_most(stored_size_, kMostDecoded, "size");
}

void Payload::read(uint64_t offset, std::span<std::byte> to) {
    const FileRange::Reader reader(*file_);
    if (to.size() < 2 * kMiB || !on_all_cores_) return reader.read(offset, to);
    std::mutex mutex;
    std::optional<Error> failure;
    parallel_for((to.size() + kMiB - 1) / kMiB, [&](uint64_t begin, uint64_t end) {
        try {
            reader.read(offset + begin * kMiB,
                        to.subspan(begin * kMiB, std::min(end * kMiB, to.size()) - begin * kMiB));
        } catch (...) {
            const std::lock_guard lock(mutex);
            failure = current_error();
        }
    });
    if (failure) throw Error(*failure);
}

void Payload::decode_into(std::byte* to) {
    std::unique_ptr<std::byte[]> encoded;
    if (file_) {
        // The file must prove to be long enough before its word is taken for a size.
        const FileRange::Reader reader(*file_);
        encoded = std::make_unique_for_overwrite<std::byte[]>(stored_size_);
        reader.read(0, {encoded.get(), stored_size_});
    }
    set_last_error("the decoder gave no reason");
    const ferry_result result =
        decoder_->decode(decoder_->user, file_ ? encoded.get() : data_, stored_size_, to, decoded_size_);
    if (result == FERRY_OK) return;
    // Any other result would pass for news of the device.
    const bool telling = result == FERRY_ERROR_OUT_OF_MEMORY || result == FERRY_ERROR_UNSUPPORTED;
    fail(telling ? result : FERRY_ERROR_BAD_DATA, "decode {} bytes of {}: {}", stored_size_,
         file_ ? file_->label() : "memory", std::string(last_error()));
}

void Payload::decode() {
    if (!needs_decoding()) return;
    auto bytes = std::make_unique_for_overwrite<std::byte[]>(decoded_size_);
    decode_into(bytes.get());
    decoded_ = std::move(bytes);
}

void Payload::copy_to(uint64_t offset, std::span<std::byte> to, bool cached) {
    if (needs_decoding() && to.size() == decoded_size_ &&
        (cached || has_any(decoder_->flags, FERRY_DECODER_WRITES_ONLY)))
        return decode_into(to.data());
    decode();
    if (in_memory() == nullptr) return read(offset, to);
    std::memcpy(to.data(), in_memory() + offset, to.size());
}

const std::byte* Payload::view(uint64_t offset, uint64_t size, std::vector<std::byte>& scratch) {
    decode();
    if (in_memory() != nullptr) return in_memory() + offset;
    scratch.resize(size);
    read(offset, scratch);
    return scratch.data();
}

} // namespace ferry::host
