#include "backend_probe.hpp"

#include <fmt/core.h>

#include <child_process.hpp>
#include <cstring>
#include <ferry/ferry.hpp>
#include <filesystem>
#include <future>

namespace ferry::cli {
namespace {

// The child is this same program, so its report is tagged structures as they lie in memory, then perhaps a message.
enum class Record : char { backend = 'B', adapter = 'A', code = 'C', problem = 'P', end = 'E' };

bool is_path(std::string_view backend) {
    return backend.find('/') != std::string_view::npos || backend.ends_with(".so");
}

void send(Record record, std::string_view bytes = {}) {
    process::report(static_cast<char>(record) + std::string(bytes));
}

template <class Struct>
void send_struct(Record record, const Struct& value) {
    send(record, {reinterpret_cast<const char*>(&value), sizeof value});
}

bool take(std::string_view& report, Record record) {
    if (!report.starts_with(static_cast<char>(record))) return false;
    report.remove_prefix(1);
    return true;
}

template <class Struct>
std::optional<Struct> take_struct(std::string_view& report, Record record) {
    if (report.size() <= sizeof(Struct) || !take(report, record)) return std::nullopt;
    Struct value;
    std::memcpy(&value, report.data(), sizeof value);
    report.remove_prefix(sizeof value);
    return value;
}

std::string_view last_line(std::string_view text) {
    text = text.substr(0, text.find_last_not_of('\n') + 1);
    return text.substr(text.rfind('\n') + 1).substr(0, 300);
}

Probe probe_one(const std::string& name_or_path, std::chrono::seconds timeout) {
    Probe probe{.name = name_or_path};
    if (is_path(name_or_path)) probe = {.name = std::filesystem::path(name_or_path).stem(), .path = name_or_path};

    const process::Result result =
        process::run({.arguments = {std::string(probe_argument), name_or_path}, .timeout = timeout});
    std::string_view report = result.report;
    probe.backend = take_struct<ferry_backend_info>(report, Record::backend);
    if (probe.backend) {
        probe.name = probe.backend->name;
        probe.path = probe.backend->path;
    }
    while (const auto adapter = take_struct<ferry_adapter_info>(report, Record::adapter)) {
        probe.adapters.push_back(*adapter);
    }
    probe.code = take_struct<ferry_result>(report, Record::code).value_or(FERRY_OK);
    if (take(report, Record::problem)) {
        probe.problem = report;
    } else if (!take(report, Record::end) || !result.succeeded()) {
        probe.problem = "the process that loaded it " + result.describe();
        if (result.ending == process::Ending::timed_out) probe.problem += fmt::format(" after {} s", timeout.count());
        if (!result.errors.empty()) probe.problem += fmt::format(": {}", last_line(result.errors));
        probe.backend.reset();
        probe.adapters.clear();
    }
    return probe;
}

} // namespace

std::vector<Probe> probe_backends(const std::string& backend, std::chrono::seconds timeout) {
    if (backend != "auto") return {probe_one(backend, timeout)};
    std::vector<std::future<Probe>> running;
    for (const ferry_backend_info& file : list_backends()) {
        running.push_back(std::async(std::launch::async, probe_one, std::string(file.path), timeout));
    }
    std::vector<Probe> probes;
    probes.reserve(running.size());
    for (auto& probe : running) probes.push_back(probe.get());
    return probes;
}

int answer_probe(const std::string& name_or_path) {
    const char* name = is_path(name_or_path) ? nullptr : name_or_path.c_str();
    const char* path = is_path(name_or_path) ? name_or_path.c_str() : nullptr;
    try {
        send_struct(Record::backend, query_backend(name, path));
        for (const ferry_adapter_info& adapter : list_adapters(name, path)) send_struct(Record::adapter, adapter);
        send(Record::end);
    } catch (const Error& error) {
        send_struct(Record::code, error.code());
        send(Record::problem, error.what());
    }
    return 0;
}

} // namespace ferry::cli
