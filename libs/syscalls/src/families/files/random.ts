import { defineCall } from '../../core/definition.js';
import { outBuffer } from '../../kinds/buffer-params.js';
import { flagSet } from '../../kinds/enums.js';
import { flags } from '../../kinds/value-params.js';

const randomFlags = flagSet({
  name: 'RandomFlag',
  description: 'Options of getrandom. They matter only just after the machine has started.',
  header: 'linux/random.h',
  values: {
    GRND_NONBLOCK: 'Fail with EAGAIN instead of waiting for the generator to be seeded.',
    GRND_RANDOM: 'Act as /dev/random does.',
    GRND_INSECURE: 'Give bytes even if the generator has not been seeded.',
  },
});

export const getrandom = defineCall({
  name: 'getrandom',
  summary: 'Reads random bytes, as from /dev/urandom but with no descriptor.',
  params: [outBuffer('count', 'How many bytes.'), flags(randomFlags, 'Options.')],
  result: 'DataResult',
});
