#include "pipes.h"

#include "support.h"
#include "wire.h"

#include <fcntl.h>
#include <unistd.h>

static struct pipe_offer offers[MAX_CHANNELS];

bool pipes_offer(unsigned channel, int *helper_input, int *helper_output) {
    int input[2];
    int output[2];
    if (pipe2(input, O_CLOEXEC) < 0) {
        return fail("make a pipe");
    }
    *helper_input = input[0];
    if (pipe2(output, O_CLOEXEC) < 0) {
        fail("make a pipe");
        close(input[1]);
        return false;
    }
    *helper_output = output[1];

    pipes_withdraw(channel);
    offers[channel] = (struct pipe_offer){.pid = getpid(), .input = input[1], .output = output[0]};
    wire_send(FRAME_PIPES, channel, &offers[channel], sizeof offers[channel]);
    return true;
}

void pipes_withdraw(unsigned channel) {
    if (offers[channel].pid != 0) {
        close(offers[channel].input);
        close(offers[channel].output);
        offers[channel].pid = 0;
    }
}
