// The mm1 and round-robin models of jist-bench in SystemC.
// Usage: PROGRAM mm1 COUNT | tuned-mm1 COUNT | round-robin ENTITIES COUNT
#define SC_INCLUDE_DYNAMIC_PROCESSES
#include <chrono>
#include <cmath>
#include <cstdio>
#include <deque>
#include <systemc>

using namespace sc_core;

// The engine's generator and a logarithm, which is faster than the standard library's way.
static double exponential(double mean)
{
    static uint64_t state;
    uint64_t bits = state += 0x9e3779b97f4a7c15U;
    bits = (bits ^ (bits >> 30)) * 0xbf58476d1ce4e5b9U;
    bits = (bits ^ (bits >> 27)) * 0x94d049bb133111ebU;
    return -mean * std::log(1 - static_cast<double>((bits ^ (bits >> 31)) >> 11) * 0x1p-53);
}

static long operations;
static double time_in_system;

// As in jist-bench: two processes and the library's own channel.
static void spawn_mm1(long count)
{
    static sc_fifo<sc_time> line(1 << 12);
    sc_spawn([count] {
        for (long i = 0; i < count; i++) {
            wait(exponential(1 / 0.9), SC_MS);
            line.write(sc_time_stamp());
        }
    });
    sc_spawn([count] {
        for (; operations < count; operations++) {
            sc_time arrived = line.read();
            wait(exponential(1), SC_MS);
            time_in_system += (sc_time_stamp() - arrived).to_seconds() * 1e3;
        }
    });
}

// With a plain container and an immediate notification, which saves sc_fifo's delta cycles.
static void spawn_tuned_mm1(long count)
{
    static std::deque<sc_time> line;
    static sc_event arrival;
    sc_spawn([count] {
        for (long i = 0; i < count; i++) {
            wait(exponential(1 / 0.9), SC_MS);
            line.push_back(sc_time_stamp());
            arrival.notify();
        }
    });
    sc_spawn([count] {
        for (; operations < count; operations++) {
            if (line.empty())
                wait(arrival);
            wait(exponential(1), SC_MS);
            time_in_system += (sc_time_stamp() - line.front()).to_seconds() * 1e3;
            line.pop_front();
        }
    });
}

static void spawn_round_robin(long entities, long count)
{
    sc_spawn_options small_stack;
    small_stack.set_stack_size(16384);
    for (long i = 0; i < entities; i++) {
        auto agenda = [=] {
            const sc_time round(static_cast<double>(entities), SC_PS);
            wait(static_cast<double>(i), SC_PS);
            for (long left = count / entities; left; left--, operations++)
                wait(round);
        };
        sc_spawn(agenda, nullptr, &small_stack);
    }
}

int sc_main(int count, char **arguments)
{
    if (count == 3)
        (arguments[1] == std::string("mm1") ? spawn_mm1 : spawn_tuned_mm1)(std::stol(arguments[2]));
    else if (count == 4)
        spawn_round_robin(std::stol(arguments[2]), std::stol(arguments[3]));
    else
        return 2;
    auto start = std::chrono::steady_clock::now();
    sc_start();
    std::chrono::duration<double> wall = std::chrono::steady_clock::now() - start;
    std::printf("{\"operations\": %ld, \"wall_seconds\": %f, \"mean_time_in_system\": %f}\n", operations, wall.count(),
                time_in_system / static_cast<double>(operations));
    return 0;
}
