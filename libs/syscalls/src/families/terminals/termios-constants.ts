import { enumeration, flagSet, undescribed } from '../../kinds/enums.js';

/** The kernel's own struct termios is here. The C library's is larger, and it converts. */
export const TERMBITS = 'asm/termbits.h';

export const inputFlags = flagSet({
  name: 'TerminalInputFlag',
  description: 'How a terminal treats what is typed: c_iflag.',
  header: TERMBITS,
  values: {
    IGNBRK: 'Ignore a break.',
    BRKINT: 'A break empties the queues and sends SIGINT.',
    IGNPAR: 'Drop bytes with a parity error.',
    PARMRK: 'Mark them instead.',
    INPCK: 'Check parity.',
    ISTRIP: 'Clear the top bit of each byte.',
    INLCR: 'Turn newline into carriage return.',
    IGNCR: 'Drop carriage returns.',
    ICRNL: 'Turn carriage return into newline.',
    IUCLC: 'Turn capitals into small letters.',
    IXON: 'vstop and vstart pause and resume output.',
    IXANY: 'Any character resumes output.',
    IXOFF: 'Send vstop when the input queue is nearly full.',
    IMAXBEL: 'Ring when the input queue is full. Linux ignores it.',
    IUTF8: 'Erasing takes a whole UTF-8 character.',
  },
});

const DELAY = 'A delay for printing terminals. Linux ignores it.';

export const outputFlags = flagSet({
  name: 'TerminalOutputFlag',
  description: 'How a terminal treats what is written to it: c_oflag.',
  header: TERMBITS,
  values: {
    OPOST: 'Process output. Without it, the others have no effect.',
    OLCUC: 'Turn small letters into capitals.',
    ONLCR: 'Put a carriage return before each newline.',
    OCRNL: 'Turn carriage return into newline.',
    ONOCR: 'Drop a carriage return in the first column.',
    ONLRET: 'A newline also goes back to the first column.',
    OFILL: 'Delay by sending filler.',
    OFDEL: 'The filler is DEL, not NUL.',
    NL1: DELAY,
    CR1: DELAY,
    CR2: DELAY,
    CR3: DELAY,
    TAB1: DELAY,
    TAB2: DELAY,
    TAB3: 'Turn tabs into spaces.',
    XTABS: 'Another name for TAB3.',
    BS1: DELAY,
    VT1: DELAY,
    FF1: DELAY,
  },
});

export const controlFlags = flagSet({
  name: 'TerminalControlFlag',
  description: 'How a serial line is driven: c_cflag, less the character size and the speeds.',
  header: TERMBITS,
  values: {
    CSTOPB: 'Two stop bits.',
    CREAD: 'Receive. A pseudo-terminal always does.',
    PARENB: 'Use parity. A pseudo-terminal never does.',
    PARODD: 'Odd parity.',
    HUPCL: 'Hang up at the last close.',
    CLOCAL: "Ignore the modem's lines.",
    ADDRB: 'Use an RS-485 address bit.',
    CMSPAR: 'A parity bit that never changes.',
    CRTSCTS: 'Flow control in hardware.',
  },
});

export const localFlags = flagSet({
  name: 'TerminalLocalFlag',
  description: 'Line editing, echo and signals: c_lflag.',
  header: TERMBITS,
  values: {
    ISIG: 'vintr, vquit and vsusp signal the foreground group.',
    ICANON: 'Input comes a line at a time, and can be edited.',
    XCASE: 'For terminals with only capitals. Linux ignores it.',
    ECHO: 'Show what is typed.',
    ECHOE: 'verase rubs a character out.',
    ECHOK: 'vkill starts a new line.',
    ECHONL: 'Show newlines even without ECHO.',
    NOFLSH: 'A typed signal leaves the queues alone.',
    TOSTOP: 'A background process that writes gets SIGTTOU.',
    ECHOCTL: 'Show control characters as ^C is shown.',
    ECHOPRT: 'Print erased characters.',
    ECHOKE: 'vkill rubs the line out.',
    FLUSHO: 'Output is being discarded. Linux ignores it.',
    PENDIN: 'Input is to be shown again. Linux ignores it.',
    IEXTEN: 'vwerase, vreprint, vlnext and veol2 work.',
    EXTPROC: "The master's side does the editing.",
  },
});

export const characterSize = enumeration({
  name: 'CharacterSize',
  description: 'Bits in a character. A pseudo-terminal always has 8.',
  header: TERMBITS,
  values: undescribed('CS5', 'CS6', 'CS7', 'CS8'),
});

const RATES = [
  ...[0, 50, 75, 110, 134, 150, 200, 300, 600, 1200, 1800, 2400, 4800, 9600, 19200, 38400],
  ...[57600, 115200, 230400, 460800, 500000, 576000, 921600, 1000000, 1152000, 1500000],
  ...[2000000, 2500000, 3000000, 3500000, 4000000],
];

export const speed = enumeration<string>({
  name: 'BaudRate',
  description: 'The speed of a line, in bits a second. BOTHER is one that has no name.',
  header: TERMBITS,
  values: undescribed(...RATES.map((rate) => `B${rate}`), 'BOTHER'),
});

/** Each is named for its index into c_cc. */
export const CONTROL_CHARACTERS = {
  vintr: 'Sends SIGINT. Usually 3, ^C.',
  vquit: 'Sends SIGQUIT. Usually 28, ^\\.',
  verase: 'Erases a character. Usually 127.',
  vkill: 'Erases the line. Usually 21, ^U.',
  veof: 'Ends the line with no newline, so an empty one reads as end of file. Usually 4, ^D.',
  vtime: 'Without ICANON: how long a read waits, in tenths of a second.',
  vmin: 'Without ICANON: how many bytes a read waits for.',
  vswtc: 'Linux ignores it.',
  vstart: 'Resumes output. Usually 17, ^Q.',
  vstop: 'Pauses output. Usually 19, ^S.',
  vsusp: 'Sends SIGTSTP. Usually 26, ^Z.',
  veol: 'Ends a line, as newline does.',
  vreprint: 'Shows the line again. Usually 18, ^R.',
  vdiscard: 'Linux ignores it.',
  vwerase: 'Erases a word. Usually 23, ^W.',
  vlnext: 'Takes the next character literally. Usually 22, ^V.',
  veol2: 'Also ends a line.',
};
