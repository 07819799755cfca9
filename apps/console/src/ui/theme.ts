// Light or dark: the system's choice, until the user makes another.
import { remembered, Store } from '../state/store.js';

const system = matchMedia('(prefers-color-scheme: dark)');

export const theme = new Store({ isDark: false });

function apply(): void {
  const name = remembered.get('theme') ?? (system.matches ? 'dark' : 'light');
  show(name);
}

function show(name: string): void {
  document.documentElement.dataset.theme = name;
  theme.set({ isDark: name === 'dark' });
}

export function followTheme(): void {
  system.addEventListener('change', apply);
  apply();
}

export function switchTheme(): void {
  const name = theme.state.isDark ? 'light' : 'dark';
  remembered.set('theme', name);
  show(name);
}
