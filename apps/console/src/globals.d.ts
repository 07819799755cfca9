/** The bundler fills this in. */
declare const CONSOLE_DATA: import('./catalog/types.js').ConsoleData;

declare module '*.css';
