// Light or dark: the system's choice, until the user makes another.
import { signal } from '@preact/signals';
import { remembered } from '../state/remembered.js';

const system = matchMedia('(prefers-color-scheme: dark)');

/** The page's policy lets in only the style elements that have it. */
export const STYLE_NONCE =
  document.querySelector<HTMLLinkElement>('link[rel=stylesheet]')?.nonce ?? '';

export const isDark = signal(false);

function apply(): void {
  const name = remembered.get('theme') ?? (system.matches ? 'dark' : 'light');
  show(name);
}

function show(name: string): void {
  document.documentElement.dataset.theme = name;
  isDark.value = name === 'dark';
}

export function followTheme(): void {
  system.addEventListener('change', apply);
  apply();
}

export function switchTheme(): void {
  const name = isDark.value ? 'light' : 'dark';
  remembered.set('theme', name);
  show(name);
}
