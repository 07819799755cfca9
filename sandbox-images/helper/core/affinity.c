// nproc, and most programs that size a pool of workers, count the CPUs in their affinity mask. So
// programs get only as many as the sandbox's limit, rounded up. The helper itself keeps them all.
//
// The kernel can then no longer move a program off a CPU that another sandbox keeps busy. So
// sandboxes start on the CPUs in turn, and one that gets less than its limit while its own CPUs are
// full and another is idle moves there. A program that has set its own mask is left where it is.
#include "affinity.h"

#include "requests.h"
#include "support.h"

#include <fcntl.h>
#include <sched.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

// /proc/stat counts in hundredths of a second, and a quota is for each tenth.
#define SHORTEST_SAMPLE_NS (100 * NANOSECONDS_PER_MILLISECOND)
#define LONGEST_SAMPLE_NS NANOSECONDS_PER_SECOND
#define MAX_TASKS 65536
#define MAX_STAT_BYTES (256u << 10)

// These are shares of a sample, and the first is a share of the limit.
#define STARVED_BELOW 0.75
#define FULL_BELOW 0.15
#define IDLE_ABOVE 0.5

static double limit;
static cpu_set_t allowed;
// Empty where the limit covers the whole machine.
static cpu_set_t chosen;

static struct {
    int64_t start_ns;
    int64_t used_ns;
    unsigned long idle_ticks[CPU_SETSIZE];
} sample;

void handle_cpus(struct reader *notice) {
    uint32_t thousandths = take_u32(notice);
    uint32_t turn = take_u32(notice);
    uint32_t wanted = thousandths / 1000 + (thousandths % 1000 != 0);
    limit = thousandths / 1000.0;

    CPU_ZERO(&chosen);
    uint32_t total = sched_getaffinity(0, sizeof allowed, &allowed) < 0 ? 0 : CPU_COUNT(&allowed);
    for (uint32_t cpu = 0, rank = 0; wanted < total && cpu < CPU_SETSIZE; cpu++) {
        if (CPU_ISSET(cpu, &allowed) && (rank++ + total - turn % total) % total < wanted) {
            CPU_SET(cpu, &chosen);
        }
    }
}

void affinity_apply(pid_t pid) {
    if (CPU_COUNT(&chosen) > 0) {
        sched_setaffinity(pid, sizeof chosen, &chosen);
    }
}

void affinity_apply_unless_set(pid_t pid) {
    cpu_set_t own;
    if (CPU_COUNT(&chosen) > 0 && sched_getaffinity(pid, sizeof own, &own) == 0 &&
        CPU_EQUAL(&own, &allowed)) {
        affinity_apply(pid);
    }
}

// Starts the next sample, and gives the seconds that each CPU was idle in the last.
static void read_idle_times(double idle_seconds[CPU_SETSIZE]) {
    // Not through stdio: malloc would give this thread an arena, which every fork would inherit.
    SCOPED_FD file = open("/proc/stat", O_RDONLY);
    SCOPED_BUFFER text = {0};
    put_file(&text, file, MAX_STAT_BYTES);
    put_u8(&text, '\0');

    // The first line is the sum, and has no number.
    char *rest = (char *)text.bytes;
    for (const char *line; (line = strsep(&rest, "\n")) && strncmp(line, "cpu", 3) == 0;) {
        unsigned cpu;
        unsigned long idle, waiting;
        if (line[3] != ' ' &&
            sscanf(line, "cpu%u %*u %*u %*u %lu %lu", &cpu, &idle, &waiting) == 3 &&
            cpu < CPU_SETSIZE) {
            long ticks = (long)(idle + waiting - sample.idle_ticks[cpu]);
            idle_seconds[cpu] = (double)ticks / (double)sysconf(_SC_CLK_TCK);
            sample.idle_ticks[cpu] = idle + waiting;
        }
    }
}

static void move_threads(const char *pid, const cpu_set_t *from) {
    char path[64];
    snprintf(path, sizeof path, "/proc/%s/task", pid);
    SCOPED_FD folder = open(path, O_RDONLY | O_DIRECTORY);
    SCOPED_BUFFER names = {0};

    long left = put_names(&names, folder, MAX_TASKS);
    for (const char *name = (const char *)names.bytes; left > 0; left--, name += strlen(name) + 1) {
        cpu_set_t own;
        if (sched_getaffinity(atoi(name), sizeof own, &own) == 0 && CPU_EQUAL(&own, from)) {
            affinity_apply(atoi(name));
        }
    }
}

static void move_programs(const cpu_set_t *to) {
    cpu_set_t from = chosen;
    chosen = *to;

    SCOPED_FD proc = open("/proc", O_RDONLY | O_DIRECTORY);
    SCOPED_BUFFER names = {0};
    long left = put_names(&names, proc, MAX_TASKS);
    for (const char *name = (const char *)names.bytes; left > 0; left--, name += strlen(name) + 1) {
        if (atoi(name) > 1) {
            move_threads(name, &from);
        }
    }
}

// Trades each chosen CPU for an idle one while those last, unless one of them has room itself.
static cpu_set_t find_better_cpus(const double idle_seconds[CPU_SETSIZE], double seconds) {
    cpu_set_t better = chosen;
    // Sandboxes that look at the same moment should not all find the same CPU.
    int offset = (int)(monotonic_ns() / NANOSECONDS_PER_MICROSECOND % CPU_SETSIZE);
    int idle_cpus[CPU_SETSIZE];
    int idle_count = 0;

    for (int cpu = 0; cpu < CPU_SETSIZE; cpu++) {
        if (CPU_ISSET(cpu, &chosen) && idle_seconds[cpu] >= FULL_BELOW * seconds) {
            return chosen;
        }
        if (CPU_ISSET(cpu, &allowed) && idle_seconds[cpu] > IDLE_ABOVE * seconds) {
            idle_cpus[idle_count++] = cpu;
        }
    }
    for (int cpu = 0, taken = 0; cpu < CPU_SETSIZE && taken < idle_count; cpu++) {
        if (CPU_ISSET(cpu, &chosen)) {
            CPU_CLR(cpu, &better);
            CPU_SET(idle_cpus[(offset + taken++) % idle_count], &better);
        }
    }
    return better;
}

void affinity_note_use(int64_t cpu_ns) {
    int64_t now = monotonic_ns();
    int64_t span_ns = now - sample.start_ns;
    if (cpu_ns <= 0 || CPU_COUNT(&chosen) == 0) {
        return;
    }
    sample.used_ns += cpu_ns;
    if (span_ns < SHORTEST_SAMPLE_NS) {
        return;
    }

    bool is_starved = span_ns < LONGEST_SAMPLE_NS &&
                      (double)sample.used_ns < STARVED_BELOW * limit * (double)span_ns;
    double idle_seconds[CPU_SETSIZE] = {0};
    read_idle_times(idle_seconds);
    sample.start_ns = now;
    sample.used_ns = 0;

    // Two sandboxes that share a CPU would move together, so each does only half of the time.
    if (is_starved && now / NANOSECONDS_PER_MICROSECOND % 2 == 0) {
        cpu_set_t better = find_better_cpus(idle_seconds, (double)span_ns / NANOSECONDS_PER_SECOND);
        if (!CPU_EQUAL(&better, &chosen)) {
            move_programs(&better);
        }
    }
}
