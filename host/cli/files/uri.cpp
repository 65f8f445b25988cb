#include "files/uri.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <charconv>
#include <climits>
#include <numeric>
#include <optional>
#include <string>

#include "files/input_file.hpp"
#include "files/text.hpp"

namespace ferry::cli {
namespace {

namespace fs = std::filesystem;

/// A "%" without two hexadecimal digits stands for itself.
std::string unescaped(std::string_view text) {
    std::string plain;
    for (std::size_t i = 0; i < text.size(); ++i) {
        unsigned char byte = 0;
        const char* digits = text.data() + i + 1;
        if (text[i] == '%' && i + 2 < text.size() && std::from_chars(digits, digits + 2, byte, 16).ptr == digits + 2) {
            plain += static_cast<char>(byte);
            i += 2;
        } else {
            plain += text[i];
        }
    }
    return plain;
}

/// Of the standard alphabet or the one for URLs.
std::optional<std::uint32_t> base64_digit(char letter) {
    if (letter >= 'A' && letter <= 'Z') return letter - 'A';
    if (letter >= 'a' && letter <= 'z') return letter - 'a' + 26;
    if (letter >= '0' && letter <= '9') return letter - '0' + 52;
    if (letter == '+' || letter == '-') return 62;
    if (letter == '/' || letter == '_') return 63;
    return std::nullopt;
}

std::vector<std::byte> decode_base64(std::string_view text) {
    std::vector<std::byte> bytes;
    bytes.reserve(text.size() / 4 * 3 + 2);
    std::uint32_t pending = 0;
    std::uint32_t pending_bits = 0;
    for (const char letter : text) {
        if (const auto digit = base64_digit(letter)) {
            pending = pending << 6U | *digit;
            pending_bits += 6;
            if (pending_bits < 8) continue;
            pending_bits -= 8;
            bytes.push_back(static_cast<std::byte>(pending >> pending_bits));
        } else if (letter == '=') {
            pending_bits = 0;
        } else if (letter != ' ' && letter != '\t' && letter != '\r' && letter != '\n') {
            throw FileError(fmt::format("its data URI holds \"{}\", which is not base64", letter));
        }
    }
    return bytes;
}

std::string with_replaced(std::string text, char from, char to) {
    std::replace(text.begin(), text.end(), from, to);
    return text;
}

/// The paths that a URI may mean, the proper one first.
std::vector<std::string> readings_of(std::string_view uri) {
    const std::string start = lower_case(uri.substr(0, 17));
    for (const std::string_view scheme : {"file://localhost/", "file:///", "file:/"}) {
        if (!start.starts_with(scheme)) continue;
        uri.remove_prefix(scheme.size() - 1);
        break;
    }
    const std::string text(uri);
    std::vector<std::string> readings;
    for (const std::string& reading : {unescaped(text), text, unescaped(text.substr(0, text.find_first_of("?#"))),
                                       unescaped(with_replaced(text, '+', ' '))}) {
        for (const std::string& path : {reading, with_replaced(reading, '\\', '/')}) {
            // The system would cut a path off at a zero.
            const bool possible = !path.empty() && path.size() < PATH_MAX && path.find('\0') == std::string::npos;
            if (possible && std::ranges::find(readings, path) == readings.end()) readings.push_back(path);
        }
    }
    return readings;
}

/// Also true where the answer is a refusal, which opening the file will then name.
bool is_present(const fs::path& path) {
    std::error_code error;
    return fs::exists(path, error) || error == std::errc::permission_denied;
}

std::vector<std::string> names_in(const fs::path& folder) {
    std::vector<std::string> names;
    std::error_code error;
    for (fs::directory_iterator entry(folder, error); !error && entry != fs::directory_iterator();
         entry.increment(error)) {
        names.push_back(entry->path().filename());
    }
    std::sort(names.begin(), names.end());
    return names;
}

std::optional<fs::path> find_in_any_case(fs::path found, const fs::path& wanted) {
    for (const fs::path& part : wanted) {
        if (is_present(found / part)) {
            found /= part;
            continue;
        }
        std::vector<std::string> names = names_in(found);
        std::erase_if(names, [&](const std::string& name) { return lower_case(name) != lower_case(part.native()); });
        if (names.empty()) return std::nullopt;
        if (names.size() > 1) {
            throw FileError(
                fmt::format(R"(there is no "{}", and both "{}" and "{}" differ from it only in letter case)",
                            part.native(), names[0], names[1]));
        }
        found /= names.front();
    }
    return found;
}

/// How many bytes must be added, dropped or changed.
std::size_t edit_distance(std::string_view from, std::string_view to) {
    std::vector<std::size_t> row(to.size() + 1);
    std::iota(row.begin(), row.end(), std::size_t{0});
    for (const char letter : from) {
        std::size_t diagonal = row[0]++;
        for (std::size_t i = 1; i < row.size(); ++i) {
            const std::size_t changed = diagonal + (letter == to[i - 1] ? 0 : 1);
            diagonal = row[i];
            row[i] = std::min({changed, row[i] + 1, row[i - 1] + 1});
        }
    }
    return row.back();
}

/// Looks in the folder that the path names, and beside the model.
std::optional<fs::path> near_miss(const fs::path& folder, const fs::path& wanted) {
    const std::string name = lower_case(wanted.filename().native().substr(0, NAME_MAX));
    std::optional<fs::path> nearest;
    // Enough for another extension or another spelling of an accent, but not for another name.
    std::size_t least = std::min<std::size_t>(name.size() / 2, 5);
    for (const fs::path& place : {wanted.parent_path(), fs::path()}) {
        for (const std::string& other : names_in(folder / place)) {
            const std::size_t distance = edit_distance(name, lower_case(other));
            if (distance >= least) continue;
            least = distance;
            nearest = place / other;
        }
    }
    return nearest;
}

} // namespace

bool is_data_uri(std::string_view uri) {
    return lower_case(uri.substr(0, 5)) == "data:";
}

std::vector<std::byte> decode_data_uri(std::string_view uri) {
    const std::size_t comma = uri.find(',');
    if (comma == std::string_view::npos) throw FileError("its data URI has no comma before the data");
    const std::string text = unescaped(uri.substr(comma + 1));
    if (lower_case(uri.substr(0, comma)).find("base64") != std::string::npos) return decode_base64(text);
    const auto* bytes = reinterpret_cast<const std::byte*>(text.data());
    return {bytes, bytes + text.size()};
}

fs::path find_uri_file(std::string_view uri, const fs::path& folder) {
    const std::vector<std::string> readings = readings_of(uri);
    if (readings.empty()) throw FileError("its URI is empty, or no file can have that name");
    for (const std::string& reading : readings) {
        if (is_present(folder / reading)) return folder / reading;
    }
    for (const std::string& reading : readings) {
        if (const auto found = find_in_any_case(folder, reading)) return *found;
    }
    std::string message = "its file is missing";
    if (uri.find("://") != std::string_view::npos && lower_case(uri.substr(0, 5)) != "file:") {
        message = "it is a network address, and only files are read";
    }
    if (const auto nearest = near_miss(folder, with_replaced(readings.front(), '\\', '/'))) {
        message += fmt::format("; the nearest name is \"{}\"", nearest->native());
    }
    throw FileError(message);
}

} // namespace ferry::cli
