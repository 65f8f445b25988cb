// The plugin as a file and as a module.
#include <dlfcn.h>
#include <elf.h>
#include <ferry/plugin.h>

#include <cstring>
#include <filesystem>
#include <fstream>
#include <memory>

#include "checks/catalogue.hpp"
#include "harness/gpu.hpp"

namespace ferry::conformance {
namespace {

void loads(Trial& trial) {
    const ferry_backend_info& backend = trial.subject.backend;
    const std::string stem = std::filesystem::path(trial.subject.path).stem().string();
    expect(stem == backend.name, cat("a plugin called \"", backend.name, "\" is in ", backend.name, ".so"),
           stem + ".so");
    expect_equal(trial.subject.interfaces & ~backend.interfaces, 0, "interfaces of the device that the plugin lacks");
}

template <typename Value>
Value read_at(std::ifstream& file, std::uint64_t offset) {
    Value value{};
    file.seekg(static_cast<std::streamoff>(offset)).read(reinterpret_cast<char*>(&value), sizeof value);
    expect(file.good(), "a whole ELF file", cat("it ends before byte ", offset + sizeof value));
    return value;
}

void exports_one_symbol(Trial& trial) {
    std::ifstream file(trial.subject.path, std::ios::binary);
    const auto header = read_at<Elf64_Ehdr>(file, 0);
    if (header.e_ident[EI_CLASS] != ELFCLASS64 || header.e_shnum == 0) throw Skip("it has no 64-bit section table");
    const auto section = [&](std::uint64_t index) {
        return read_at<Elf64_Shdr>(file, header.e_shoff + index * header.e_shentsize);
    };
    std::string exported;
    for (std::uint64_t index = 0; index < header.e_shnum; ++index) {
        const Elf64_Shdr table = section(index);
        if (table.sh_type != SHT_DYNSYM) continue;
        for (std::uint64_t at = 0; at < table.sh_size && exported.size() < 500; at += sizeof(Elf64_Sym)) {
            const auto symbol = read_at<Elf64_Sym>(file, table.sh_offset + at);
            const bool defined = symbol.st_shndx != SHN_UNDEF && symbol.st_shndx != SHN_ABS;
            if (!defined || ELF64_ST_BIND(symbol.st_info) == STB_LOCAL) continue;
            const std::uint64_t name_offset = section(table.sh_link).sh_offset + symbol.st_name;
            std::string name;
            std::getline(file.seekg(static_cast<std::streamoff>(name_offset)), name, '\0');
            exported += cat(exported.empty() ? "" : ", ", name);
        }
    }
    expect(exported == "ferry_plugin_entry", "it exports ferry_plugin_entry alone", "it exports " + exported);
}

void unknown_interfaces_are_null(Trial& trial) {
    const Gpu gpu(trial); // Keeps the plugin initialised.
    const std::unique_ptr<void, int (*)(void*)> library(::dlopen(trial.subject.path.c_str(), RTLD_NOW | RTLD_NOLOAD),
                                                        ::dlclose);
    expect(library != nullptr, "the plugin's file is loaded", "the dynamic linker does not know it");
    const auto entry = reinterpret_cast<decltype(&ferry_plugin_entry)>(::dlsym(library.get(), "ferry_plugin_entry"));
    for (const char* id : {"", "upload", "upload/", "upload/0", "upload/10", "fence/1 ", "no-such-interface/1"}) {
        expect(entry()->get_interface(id) == nullptr, cat("no table for \"", id, "\""), "a table");
    }
}

void describes_the_architecture(Trial& trial) {
    const ferry_adapter_info& adapter = trial.subject.adapter;
    expect(adapter.name[0] != '\0' && adapter.reason[0] != '\0', "a name, and a reason for the score", "one is empty");
    expect_at_most(adapter.score, 100, "the score");
    expect(adapter.uma != 0 || adapter.cache_coherent_uma == 0, "cache-coherent UMA implies UMA", "it is not UMA");
    if (adapter.uma != 0) expect_equal(adapter.system_budget, 0, "the system budget of a UMA adapter");
    if (!trial.subject.profile) return;
    const sim::Profile& profile = *trial.subject.profile;
    const bool shares_memory =
        profile.type == sim::Profile::Type::integrated || profile.type == sim::Profile::Type::cpu;
    expect_equal(adapter.uma != 0, shares_memory, "uma");
    expect_equal(adapter.vendor_id, profile.vendor_id, "the vendor id");
}

void respects_structure_sizes(Trial& trial) {
    const Gpu gpu(trial);
    for (const std::size_t size : {offsetof(ferry_counters, submits), sizeof(ferry_counters) + 32}) {
        std::array<ferry_counters, 2> room{};
        std::memset(room.data(), 0x5A, sizeof room);
        room[0].struct_size = static_cast<std::uint32_t>(size);
        EXPECT_OK(ferry_device_get_counters(gpu, room.data()));
        expect_equal(room[0].struct_size, size, "struct_size after the call");
        expect_equal(room[0].bytes_imported, 0, "bytes_imported of a new device");
        const auto* bytes = reinterpret_cast<const std::uint8_t*>(room.data());
        expect_bytes({bytes + size, bytes + sizeof room}, Bytes(sizeof room - size, 0x5A), "what follows it");
    }
}

void unloads(Trial& trial) {
    {
        const Gpu gpu(trial);
        const Bytes data = noise(4 * kib, 1);
        gpu.expect_holds(gpu.snapshot(gpu.buffer(data), data.size()), data, "a copy");
    }
    ferry_keep_modules_loaded(0);
    ferry_unload_report report{FERRY_INIT(ferry_unload_report)};
    const ferry_result result = ferry_free_unused_modules(&report);
    const char* keep = std::getenv("FERRY_KEEP_MODULES");
    ferry_keep_modules_loaded(keep != nullptr && std::string_view(keep) == "1");
    expect_result(result, FERRY_OK, "freeing unused modules");
    expect(report.still_mapped == 0, "the plugin leaves the process",
           cat(report.still_mapped_path, " stays mapped; look for a GNU unique symbol or a thread_local destructor"));
    expect_at_least(report.unloaded, 1, "modules unloaded");
    const Gpu again(trial);
    again.expect_holds(again.buffer(noise(64, 2)), noise(64, 2), "a buffer after loading it again");
}

} // namespace

Checks module_checks() {
    return {
        {load_check, "A3", "the plugin loads, under the name of its file", loads},
        {"module/one-symbol", "A3", "it exports one symbol", exports_one_symbol},
        {"module/unknown-interface", "A3", "an unknown interface or revision gives null", unknown_interfaces_are_null},
        {"module/architecture", "A3", "it describes the adapter consistently", describes_the_architecture},
        {"module/structure-sizes", "A2", "shorter and longer structures both work", respects_structure_sizes},
        {"module/unload", "D8", "it leaves the process when unused, and loads again", unloads, needs_idle_module},
    };
}

} // namespace ferry::conformance
