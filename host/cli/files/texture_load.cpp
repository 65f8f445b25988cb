#include "files/texture_load.hpp"

#include <fmt/core.h>

#include "files/text.hpp"

namespace ferry::cli {
namespace {

ferry_texture_file describe_file(const TextureFile& file) {
    return {FERRY_INIT(ferry_texture_file), .path = file.path.empty() ? nullptr : file.path.c_str(),
            .data = file.bytes ? file.bytes->data() : nullptr, .size = file.bytes ? file.bytes->size() : 0};
}

void check_texture_file(ferry_result result) {
    if (result == FERRY_ERROR_BAD_DATA || result == FERRY_ERROR_UNSUPPORTED || result == FERRY_ERROR_INVALID_ARGUMENT) {
        throw ImageError(ferry_last_error());
    }
    check(result);
}

} // namespace

ferry_texture_file_info measure_texture_file(const TextureFile& file, std::uint64_t most_bytes) {
    const ferry_texture_file desc = describe_file(file);
    ferry_texture_file_info info{FERRY_INIT(ferry_texture_file_info)};
    check_texture_file(ferry_texture_file_inspect(&desc, &info));
    if (info.format == FERRY_FORMAT_NONE) throw ImageError(no_transcoder);
    if (info.bytes > most_bytes) {
        throw ImageError(
            fmt::format("its texture needs {}, and the limit is {}", byte_size(info.bytes), byte_size(most_bytes)));
    }
    return info;
}

TextureLoad::TextureLoad(const Device& device, const TextureFile& file, const char* name) {
    outcome_->bytes = file.bytes;
    auto share = std::make_unique<std::shared_ptr<Outcome>>(outcome_);
    const ferry_texture_file source = describe_file(file);
    const ferry_load_desc desc{FERRY_INIT(ferry_load_desc), .file = &source, .name = name, .on_done = finish,
                               .user = share.get()};
    ferry_texture loaded{};
    check_texture_file(ferry_texture_load(device, &desc, &loaded, &info_));
    [[maybe_unused]] const auto* const owned_by_the_load = share.release();
    texture_ = Texture(device, loaded);
}

void TextureLoad::finish(void* user, ferry_texture /*texture*/, ferry_result result) noexcept {
    const std::unique_ptr<std::shared_ptr<Outcome>> share(static_cast<std::shared_ptr<Outcome>*>(user));
    Outcome& outcome = **share;
    outcome.bytes.reset();
    if (result != FERRY_OK) outcome.message = ferry_last_error();
    outcome.result = result;
    outcome.result.notify_all();
}

std::optional<std::string> TextureLoad::failure() const {
    const ferry_result result = outcome_->result;
    if (result == FERRY_OK || result == FERRY_TIMEOUT) return std::nullopt;
    const std::string message = outcome_->message.empty() ? ferry_result_name(result) : outcome_->message;
    if (result == FERRY_ERROR_DEVICE_LOST || result == FERRY_ERROR_SUBMIT_FAILED) throw Error(result, message);
    return message;
}

} // namespace ferry::cli
