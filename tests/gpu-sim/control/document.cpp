// From text to a Profile, whichever kind of JSON it is.
#include <set>

#include "formats.hpp"

namespace ferry::sim {
namespace {

constexpr int max_nesting = 16;
constexpr const char* accepted =
    "; gpu-sim takes one of its own profiles, a whole JSON report from vulkan.gpuinfo.org, or the file that "
    "`vulkaninfo --json` writes";

/// `repeated` receives the first key that appears twice in one object.
Json parse_document(std::string_view text, std::string& repeated) {
    if (text.size() > max_profile_bytes) throw Error("larger than the limit of 16 MiB");
    if (text.starts_with("\xFF\xFE") || text.starts_with("\xFE\xFF") || text.find('\0') != std::string_view::npos) {
        throw Error("not UTF-8 text (UTF-16, perhaps); save it as UTF-8");
    }
    std::vector<std::set<std::string>> open_objects;
    std::string last_key;
    const auto check = [&](int depth, Json::parse_event_t event, Json& value) {
        if (depth > max_nesting) throw Error("nested more than " + std::to_string(max_nesting) + " levels deep");
        if (event == Json::parse_event_t::object_start) open_objects.emplace_back();
        if (event == Json::parse_event_t::object_end) open_objects.pop_back();
        if (event == Json::parse_event_t::key) {
            last_key = value.get<std::string>();
            if (!open_objects.back().insert(last_key).second && repeated.empty()) repeated = last_key;
        }
        return true;
    };
    try {
        return Json::parse(text, check, true, true);
    } catch (const Json::exception& error) {
        // The parser quotes the input, whose bytes may be in any encoding.
        std::string what = error.what();
        std::replace_if(
            what.begin(), what.end(), [](unsigned char byte) { return byte >= 0x80; }, '?');
        const auto place = last_key.empty() ? "" : " after the key \"" + last_key + "\"";
        const bool cut_short =
            what.find("end of input") != std::string::npos || what.find("closing quote") != std::string::npos;
        throw Error("not valid JSON" + place + (cut_short ? ", and perhaps cut short: " : ": ") +
                    what.substr(what.find("] ") + 2, 300) + accepted);
    }
}

} // namespace

Profile parse_profile(std::string_view json) {
    std::string repeated;
    const Json document = parse_document(json, repeated);
    try {
        if (auto report = read_report(document)) return *std::move(report);
    } catch (const Error& error) {
        throw Error(error.what() + std::string(accepted));
    }
    if (!document.is_object()) throw Error(std::string("the top level: expected an object") + accepted);
    if (!document.contains("heaps") && !document.contains("memory_types") && !document.contains("queues")) {
        throw Error(std::string("this JSON describes no adapter") + accepted);
    }
    if (!repeated.empty()) throw Error(repeated + ": this key appears twice");
    return read_profile(Field(document, "", Field::Numbers::plain));
}

} // namespace ferry::sim
