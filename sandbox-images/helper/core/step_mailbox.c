#include "step_mailbox.h"

#include "support.h"

#include <string.h>
#include <sys/mman.h>

struct step_mailbox *step_mailbox_create(int64_t start_ns) {
    struct step_mailbox *mailbox =
        mmap(NULL, sizeof *mailbox, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
    if (mailbox == MAP_FAILED) {
        return NULL;
    }
    mailbox->clock_ns = start_ns;
    return mailbox;
}

void step_mailbox_free(struct step_mailbox *mailbox) {
    if (mailbox) {
        munmap(mailbox, sizeof *mailbox);
    }
}

void step_mailbox_hide(struct step_mailbox *mailbox) {
    if (mailbox) {
        must(madvise(mailbox, sizeof *mailbox, MADV_DONTFORK), "madvise");
    }
}

void step_mailbox_post(struct step_mailbox *mailbox, struct reader order) {
    if (mailbox->order_size > 0 || order.left > sizeof mailbox->order) {
        die("a step that is too early or too large");
    }
    memcpy(mailbox->order, order.next, order.left);
    mailbox->order_size = (uint32_t)order.left;
}

int64_t wall_time_ns(const struct step_mailbox *mailbox, int64_t start_ns) {
    int64_t clock_ns = mailbox ? mailbox->clock_ns : start_ns;
    return clock_ns > 0 ? monotonic_ns() - clock_ns : -clock_ns;
}

void step_mailbox_set_clock(struct step_mailbox *mailbox, bool is_running) {
    if (is_running != (mailbox->clock_ns > 0)) {
        int64_t reading_ns = wall_time_ns(mailbox, 0);
        mailbox->clock_ns = is_running ? monotonic_ns() - reading_ns : -reading_ns;
    }
}
