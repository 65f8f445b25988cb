#include "child_process.hpp"

#include <fcntl.h>
#include <poll.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <climits>
#include <csignal>
#include <cstdlib>
#include <cstring>
#include <system_error>

namespace ferry::process {
namespace {

constexpr int report_descriptor = 3;
constexpr const char* report_variable = "FERRY_CHILD_REPORTS";
constexpr std::size_t kept_output = std::size_t{1} << 20U;
constexpr std::size_t kept_report = std::size_t{64} << 20U;

[[noreturn]] void throw_errno(const std::string& what) {
    throw std::system_error(errno, std::generic_category(), what);
}

class Descriptor {
public:
    Descriptor() = default;
    Descriptor(const Descriptor&) = delete;
    Descriptor& operator=(const Descriptor&) = delete;
    ~Descriptor() { close(); }

    /// Takes `descriptor` and moves it above the numbers that the child's are copied to, so no copy overwrites it.
    void adopt(int descriptor) {
        if (descriptor < 0) throw_errno("cannot open a descriptor for a child process");
        value_ = ::fcntl(descriptor, F_DUPFD_CLOEXEC, report_descriptor + 1);
        ::close(descriptor);
        if (value_ < 0) throw_errno("cannot open a descriptor for a child process");
    }
    void close() {
        if (value_ >= 0) ::close(value_);
        value_ = -1;
    }
    int get() const { return value_; }

private:
    int value_ = -1;
};

struct Pipe {
    Pipe() {
        std::array<int, 2> ends{};
        if (::pipe2(ends.data(), O_CLOEXEC) != 0) throw_errno("cannot make a pipe");
        reader.adopt(ends[0]);
        writer.adopt(ends[1]);
    }

    /// Reads once, which does not block after poll has reported the pipe.
    void read_into(std::string& text, std::size_t kept) {
        std::array<char, 65536> chunk{};
        const ssize_t count = ::read(reader.get(), chunk.data(), chunk.size());
        if (count == 0 || (count < 0 && errno != EINTR)) reader.close();
        if (count > 0) text.append(chunk.data(), static_cast<std::size_t>(count));
        if (text.size() > kept) text.erase(0, text.size() - kept);
    }

    Descriptor reader;
    Descriptor writer;
};

struct Channels {
    /// Waits this long for text and collects it. False if there was none.
    bool collect(Result& result, int milliseconds) {
        std::array<pollfd, 3> polled{
            {{output.reader.get(), POLLIN, 0}, {errors.reader.get(), POLLIN, 0}, {report.reader.get(), POLLIN, 0}}};
        if (::poll(polled.data(), polled.size(), milliseconds) <= 0) return false;
        if (polled[0].revents != 0) output.read_into(result.output, kept_output);
        if (polled[1].revents != 0) errors.read_into(result.errors, kept_output);
        if (polled[2].revents != 0) report.read_into(result.report, kept_report);
        return true;
    }

    Pipe output;
    Pipe errors;
    Pipe report;
};

/// Kills and reaps the child's group however run() is left.
class ProcessGroup {
public:
    explicit ProcessGroup(pid_t leader) : leader_(leader) {}
    ProcessGroup(const ProcessGroup&) = delete;
    ProcessGroup& operator=(const ProcessGroup&) = delete;
    ~ProcessGroup() {
        if (leader_ != 0) end();
    }

    /// Leaves the leader unreaped, so that its id cannot pass to another process before end() uses it.
    bool leader_ended() const {
        siginfo_t info{};
        return ::waitid(P_PID, static_cast<id_t>(leader_), &info, WEXITED | WNOHANG | WNOWAIT) != 0 || info.si_pid != 0;
    }

    /// Returns the leader's wait status.
    int end() {
        ::kill(-leader_, SIGKILL);
        ::kill(leader_, SIGKILL);
        int status = 0;
        while (::waitpid(leader_, &status, 0) < 0 && errno == EINTR) {
        }
        leader_ = 0;
        return status;
    }

private:
    pid_t leader_;
};

std::vector<std::string> child_environment(std::vector<std::string> entries) {
    entries.push_back(std::string(report_variable) + "=1");
    for (char** inherited = environ; *inherited != nullptr; ++inherited) {
        const std::string_view entry = *inherited;
        const std::string_view prefix = entry.substr(0, entry.find('=') + 1);
        const auto replaces = [&](const std::string& given) { return given.starts_with(prefix); };
        if (std::none_of(entries.begin(), entries.end(), replaces)) entries.emplace_back(entry);
    }
    return entries;
}

std::vector<char*> null_terminated(std::vector<std::string>& strings) {
    std::vector<char*> pointers;
    pointers.reserve(strings.size() + 1);
    for (std::string& text : strings) pointers.push_back(text.data());
    pointers.push_back(nullptr);
    return pointers;
}

/// Runs between fork and exec, so it makes system calls only.
[[noreturn]] void become(char** arguments, char** environment, int input, const Channels& channels, int failure) {
    ::setpgid(0, 0);
    ::prctl(PR_SET_PDEATHSIG, SIGKILL); // In a group of its own, it does not get the terminal's Ctrl-C.
    const rlimit no_core{0, 0};
    ::setrlimit(RLIMIT_CORE, &no_core);
    ::dup2(input, STDIN_FILENO);
    ::dup2(channels.output.writer.get(), STDOUT_FILENO);
    ::dup2(channels.errors.writer.get(), STDERR_FILENO);
    ::dup2(channels.report.writer.get(), report_descriptor);
    ::execve(arguments[0], arguments, environment);
    const int error = errno;
    ::_exit(::write(failure, &error, sizeof error) < 0 ? 126 : 127);
}

} // namespace

std::string Result::describe() const {
    if (ending == Ending::timed_out) return "timed out";
    if (ending == Ending::exited) return "exited with code " + std::to_string(code);
    return "was killed by signal " + std::to_string(code) + " (" + ::strsignal(code) + ")";
}

Result run(const Command& command) {
    std::vector<std::string> arguments{command.program.empty() ? this_executable() : command.program};
    arguments.insert(arguments.end(), command.arguments.begin(), command.arguments.end());
    std::vector<std::string> environment = child_environment(command.environment);
    std::vector<char*> argument_pointers = null_terminated(arguments);
    std::vector<char*> environment_pointers = null_terminated(environment);

    Channels channels;
    Pipe failure;
    Descriptor input;
    input.adopt(::open("/dev/null", O_RDONLY | O_CLOEXEC));

    const pid_t child = ::fork();
    if (child < 0) throw_errno("cannot start " + arguments[0]);
    if (child == 0) {
        become(argument_pointers.data(), environment_pointers.data(), input.get(), channels, failure.writer.get());
    }
    ProcessGroup group(child);
    for (Pipe* pipe : {&channels.output, &channels.errors, &channels.report, &failure}) pipe->writer.close();

    int error = 0;
    while (::read(failure.reader.get(), &error, sizeof error) < 0 && errno == EINTR) {
    }
    if (error != 0) throw std::system_error(error, std::generic_category(), "cannot start " + arguments[0]);

    // The end of the pipes says nothing about the child: it may close them, or leave them to a child of its own.
    using Clock = std::chrono::steady_clock;
    Result result;
    auto deadline = Clock::now() + command.timeout;
    bool timed_out = false;
    while (!timed_out && !group.leader_ended()) {
        const std::size_t reported = result.report.size();
        channels.collect(result, 10);
        if (command.reports_restart_timeout && result.report.size() != reported) {
            deadline = Clock::now() + command.timeout;
        }
        timed_out = Clock::now() > deadline;
    }
    const int status = group.end();
    // Bounded, in case a writer has left the group.
    for (int round = 0; round < 64 && channels.collect(result, 0); ++round) {
    }

    if (WIFEXITED(status)) {
        result.code = WEXITSTATUS(status);
    } else {
        result.code = WTERMSIG(status);
        result.ending = timed_out && result.code == SIGKILL ? Ending::timed_out : Ending::signalled;
    }
    return result;
}

void report(std::string_view text) {
    const int descriptor = std::getenv(report_variable) != nullptr ? report_descriptor : STDOUT_FILENO;
    while (!text.empty()) {
        const ssize_t count = ::write(descriptor, text.data(), text.size());
        if (count < 0 && errno != EINTR) throw_errno("cannot report to the parent process");
        if (count > 0) text.remove_prefix(static_cast<std::size_t>(count));
    }
}

std::string this_executable() {
    std::array<char, PATH_MAX> path{};
    const ssize_t length = ::readlink("/proc/self/exe", path.data(), path.size());
    if (length < 0) throw_errno("cannot find this executable");
    return {path.data(), static_cast<std::size_t>(length)};
}

} // namespace ferry::process
