#include "worker.hpp"

#include <spawn.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

#include <array>
#include <iostream>
#include <system_error>

namespace ferry::bench {
namespace {

struct Answer {
    double figure;
    uint64_t payload;
};

class Worker {
public:
    explicit Worker(std::string name) {
        std::array<int, 2> ends{};
        if (socketpair(AF_UNIX, SOCK_SEQPACKET | SOCK_CLOEXEC, 0, ends.data()) != 0)
            throw std::system_error(errno, std::generic_category(), "socketpair");
        socket_ = ends[0];
        posix_spawn_file_actions_t actions;
        posix_spawn_file_actions_init(&actions);
        posix_spawn_file_actions_adddup2(&actions, ends[1], STDIN_FILENO);
        std::string program = "/proc/self/exe";
        std::string option = kWorkerOption;
        const std::array<char*, 4> arguments{program.data(), option.data(), name.data(), nullptr};
        const int error = posix_spawn(&child_, program.c_str(), &actions, nullptr, arguments.data(), environ);
        posix_spawn_file_actions_destroy(&actions);
        close(ends[1]);
        if (error == 0) return;
        close(socket_);
        throw std::system_error(error, std::generic_category(), "posix_spawn");
    }
    Worker(const Worker&) = delete;
    Worker& operator=(const Worker&) = delete;
    ~Worker() {
        close(socket_);
        waitpid(child_, nullptr, 0);
    }

    /// Nothing if the child has died.
    [[nodiscard]] std::optional<Round> round() const {
        Answer answer{};
        if (send(socket_, "r", 1, MSG_NOSIGNAL) != 1 || recv(socket_, &answer, sizeof answer, 0) != sizeof answer)
            return std::nullopt;
        return Round{answer.figure, answer.payload};
    }

private:
    int socket_ = -1;
    pid_t child_ = 0;
};

Trial in_worker(const std::string& name, bool fresh_each_round) {
    return [name, fresh_each_round, worker = std::shared_ptr<Worker>()]() mutable {
        constexpr int kTries = 5;
        for (int attempt = 0; attempt < kTries; ++attempt) {
            if (!worker || fresh_each_round || attempt != 0) worker = std::make_shared<Worker>(name);
            // A child that replaces a crashed one warms up first, so that the crash does not count against the peer.
            if (attempt != 0 && !fresh_each_round && !worker->round()) continue;
            if (const std::optional<Round> round = worker->round()) return *round;
            std::cerr << name << ": the child process died; starting another\n";
        }
        throw WorkerDied(name + " failed in every child process");
    };
}

} // namespace

int serve_rounds(const Trial& trial) {
    for (char request = 0; recv(STDIN_FILENO, &request, 1, 0) == 1;) {
        const Round round = trial();
        const Answer answer{round.figure, round.payload};
        if (send(STDIN_FILENO, &answer, sizeof answer, MSG_NOSIGNAL) != sizeof answer) return 1;
    }
    return 0;
}

Catalogue isolated(Catalogue catalogue) {
    for (auto& entry : catalogue) {
        const std::string name = entry.first;
        const bool fresh = name.starts_with("memory/");
        if (fresh || name.find("/libplacebo") != std::string::npos)
            entry.second = [name, fresh] { return in_worker(name, fresh); };
    }
    return catalogue;
}

} // namespace ferry::bench
