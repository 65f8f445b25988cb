// Where the text of a profile comes from: the built-in set or a file.
#include <algorithm>
#include <array>
#include <cerrno>
#include <filesystem>
#include <fstream>
#include <iterator>
#include <system_error>

#include "gpu-sim/profile.hpp"

namespace ferry::sim {
namespace {

struct BuiltinProfile {
    std::string_view name;
    std::string_view json;
};

// Figures from vulkan.gpuinfo.org, CC BY 4.0; each text names its report.
constexpr std::array builtin_profiles{
#include "builtin_profiles.inc"
};

std::string read_profile_file(const std::string& path) {
    std::error_code error;
    const auto status = std::filesystem::status(path, error);
    if (status.type() == std::filesystem::file_type::not_found) {
        std::string names;
        for (const auto& name : builtin_profile_names()) names += (names.empty() ? "" : ", ") + name;
        throw Error("no such file, and not one of the built-in profiles (" + names + ")");
    }
    if (error) throw Error(error.message());
    // A pipe could not be read again by the layer and by child processes.
    if (!std::filesystem::is_regular_file(status)) throw Error("not a regular file");

    std::ifstream file(path, std::ios::binary);
    if (!file) throw Error(std::generic_category().message(errno));
    std::string text(std::min<std::uintmax_t>(std::filesystem::file_size(path, error), max_profile_bytes) + 1, '\0');
    file.read(text.data(), static_cast<std::streamsize>(text.size()));
    if (file.bad()) throw Error("the file cannot be read");
    text.resize(static_cast<std::size_t>(file.gcount()));
    return text;
}

} // namespace

std::vector<std::string> builtin_profile_names() {
    std::vector<std::string> names;
    names.reserve(builtin_profiles.size());
    for (const auto& builtin : builtin_profiles) names.emplace_back(builtin.name);
    return names;
}

Profile load_profile(const std::string& name_or_file) {
    try {
        for (const auto& builtin : builtin_profiles) {
            if (builtin.name == name_or_file) return parse_profile(builtin.json);
        }
        return parse_profile(read_profile_file(name_or_file));
    } catch (const Error& error) {
        throw Error("profile \"" + name_or_file + "\": " + error.what());
    }
}

} // namespace ferry::sim
