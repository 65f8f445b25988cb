#include "module/plugin_search.hpp"

#include <boost/dll/runtime_symbol_info.hpp>
#include <boost/filesystem.hpp>
#include <set>
#include <sstream>

#include "base/arguments.hpp"
#include "base/log.hpp"
#include "base/platform.hpp"
#include "base/text.hpp"
#include "module/module_registry.hpp"

namespace ferry::host {
namespace {

namespace fs = boost::filesystem;

constexpr const char* kSuffix = ".so";

// Never destroyed, because the application's own static destructors may still call Ferry.
const std::string& home_folder() {
    static const auto* const folder = [] {
        boost::system::error_code ignored;
        return new std::string(
            (fs::canonical(boost::dll::this_line_location(ignored), ignored).parent_path() / "ferry").string());
    }();
    return *folder;
}

// The loader may have found libferry by a relative path, and the application may change directory later.
[[gnu::constructor]] void find_home_folder_early() {
    home_folder();
}

bool is_folder(const fs::path& path) {
    boost::system::error_code ignored;
    return fs::is_directory(path, ignored);
}

std::vector<std::string> search_folders(const std::string& first) {
    std::vector<std::string> folders;
    if (!first.empty()) folders.push_back(first);
    std::istringstream list(environment("FERRY_PLUGIN_PATH").value_or(""));
    // In other such lists an empty entry means the working directory. Here it means nothing.
    for (std::string folder; std::getline(list, folder, ':');) {
        if (!folder.empty()) folders.push_back(folder);
    }
    if (fs::path(home_folder()).is_absolute()) folders.push_back(home_folder());
    return folders;
}

std::vector<PluginFile> files_in(const std::vector<std::string>& folders) {
    std::vector<PluginFile> files;
    std::set<fs::path> seen;
    for (const std::string& given : folders) {
        boost::system::error_code error;
        const fs::path folder = fs::canonical(given, error);
        if (error || !seen.insert(folder).second) continue;
        std::set<fs::path> sorted;
        for (fs::directory_iterator entry(folder, error); !error && entry != fs::directory_iterator();
             entry.increment(error)) {
            if (entry->path().extension() == kSuffix && !is_folder(entry->path())) sorted.insert(entry->path());
        }
        for (const fs::path& path : sorted) files.push_back({path.stem().string(), path.string()});
    }
    return files;
}

ModuleRef load_file(const std::string& path, const std::string& name, uint32_t min_version) {
    boost::system::error_code error;
    const fs::path canonical = fs::canonical(path, error);
    if (error) fail(FERRY_ERROR_NOT_FOUND, "plugin \"{}\": {}", path, error.message());
    if (!fs::is_regular_file(canonical, error))
        fail(FERRY_ERROR_BAD_PLUGIN, "plugin \"{}\": it is not a regular file", path);
    ModuleRef module = ModuleRegistry::instance().load(canonical.string());
    if (!name.empty() && module->name != name) {
        fail(FERRY_ERROR_NOT_FOUND, "plugin \"{}\" is the backend \"{}\", not \"{}\"", path, module->name, name);
    }
    if (module->version() < min_version) {
        fail(FERRY_ERROR_NOT_FOUND, "plugin \"{}\" has version {}, and at least {} was asked for", path,
             version_text(module->version()), version_text(min_version));
    }
    return module;
}

[[noreturn]] void fail_not_found(const PluginQuery& query, const std::vector<std::string>& folders,
                                 const std::vector<PluginFile>& files) {
    std::set<std::string> names;
    for (const PluginFile& file : files) names.insert(file.name);
    const std::string looked = fmt::format("looked in {}; FERRY_PLUGIN_PATH adds folders", fmt::join(folders, ", "));
    if (names.empty())
        fail(FERRY_ERROR_NOT_FOUND, "no backend{} was found ({})", query.name.empty() ? "" : " \"" + query.name + "\"",
             looked);
    fail(FERRY_ERROR_NOT_FOUND, "there is no backend \"{}\", only {} ({})", query.name, fmt::join(names, ", "), looked);
}

} // namespace

PluginQuery::PluginQuery(const char* backend, const char* file_or_folder, uint32_t least_version)
    : name(checked_name(backend, "backend")), path(or_empty(file_or_folder)), min_version(least_version) {
    check_at_most(path.size(), FERRY_PATH_SIZE - 1, "the length of path");
    if (name == "auto") name.clear();
    if (!name.empty() && !is_backend_name(name)) {
        invalid(
            "\"{}\" is not a backend's name, which has only letters, digits, '-', '_' and '.'; to load a file, give a "
            "factory its path",
            name);
    }
}

bool PluginQuery::automatic() const {
    return name.empty() && (path.empty() || is_folder(path));
}

std::vector<PluginFile> find_plugin_files() {
    return files_in(search_folders(""));
}

std::vector<ModuleRef> load_plugins(const PluginQuery& query) {
    if (!query.path.empty() && !is_folder(query.path)) return {load_file(query.path, query.name, query.min_version)};

    const std::vector<std::string> folders = search_folders(query.path);
    const std::vector<PluginFile> files = files_in(folders);
    std::vector<ModuleRef> modules;
    std::vector<Error> failures;
    const auto have = [&modules](const std::string& name) {
        return std::any_of(modules.begin(), modules.end(),
                           [&name](const ModuleRef& module) { return module->name == name; });
    };
    for (const PluginFile& file : files) {
        if ((!query.name.empty() && file.name != query.name) || have(file.name)) continue;
        try {
            const ModuleRef module = load_file(file.path, query.name, query.min_version);
            if (!have(module->name)) modules.push_back(module);
        } catch (const Error& error) {
            log(FERRY_LOG_WARNING, error.what());
            failures.push_back(error);
        }
    }
    if (modules.empty() && !failures.empty()) throw Error(failures.front());
    if (modules.empty()) fail_not_found(query, folders, files);
    std::sort(modules.begin(), modules.end(),
              [](const ModuleRef& left, const ModuleRef& right) { return left->name < right->name; });
    return modules;
}

} // namespace ferry::host
