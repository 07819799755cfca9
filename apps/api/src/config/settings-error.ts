/** The server cannot start as it is set up. The message is for the operator, and says what to fix. */
export class SettingsError extends Error {}
