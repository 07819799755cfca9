// An xterm.js terminal that fits its box, follows the theme, and lets the keyboard out again.
import { effect } from '@preact/signals';
import { FitAddon } from '@xterm/addon-fit';
import { type ITheme, Terminal } from '@xterm/xterm';
import { isDark, STYLE_NONCE } from '../ui/theme.js';

const SCROLLBACK_LINES = 5000;

const LIGHT: ITheme = {
  background: '#f7f6f3',
  foreground: '#1f2328',
  cursor: '#3354d1',
  selectionBackground: '#3354d140',
};

const DARK: ITheme = {
  background: '#15181d',
  foreground: '#e4e7eb',
  cursor: '#8ea6ff',
  selectionBackground: '#8ea6ff40',
};

/**
 * xterm.js writes style elements, and style attributes for exact colours. The page's policy refuses
 * both, and xterm.js has no option for it. So the elements that it makes are given the nonce, or set
 * their style in the way that the policy allows. Preact makes its own with createElementNS.
 */
function admitTerminalStyles(): void {
  const create = document.createElement.bind(document);

  document.createElement = (tag: string): HTMLElement => {
    const element = create(tag);
    if (tag === 'style') {
      element.nonce = STYLE_NONCE;
    } else if (tag === 'span') {
      element.setAttribute = (name, value) =>
        name === 'style'
          ? void (element.style.cssText = value)
          : Element.prototype.setAttribute.call(element, name, value);
    }
    return element;
  };
}

admitTerminalStyles();

/** It lasts until `signal` aborts. */
export function openScreen(box: HTMLElement, signal: AbortSignal): Terminal {
  const terminal = new Terminal({
    fontFamily: getComputedStyle(box).getPropertyValue('--mono'),
    fontSize: 12,
    lineHeight: 1.15,
    minimumContrastRatio: 4.5,
    scrollback: SCROLLBACK_LINES,
    // A program's output must not become a link.
    linkHandler: { activate: () => undefined },
  });
  const fitter = new FitAddon();
  const stopPainting = effect(() => {
    terminal.options.theme = isDark.value ? DARK : LIGHT;
  });

  terminal.loadAddon(fitter);
  terminal.open(box);
  terminal.attachCustomKeyEventHandler(({ key, shiftKey }) => !(key === 'Tab' && shiftKey));

  // A box that is hidden has no size, which the program should not hear of.
  const fit = (): void => void (box.clientHeight > 0 && fitter.fit());
  const observer = new ResizeObserver(fit);
  observer.observe(box);
  fit();

  signal.addEventListener('abort', () => {
    observer.disconnect();
    stopPainting();
    terminal.dispose();
  });
  return terminal;
}
