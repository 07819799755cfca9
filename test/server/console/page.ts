// The console as a user drives it: by roles and labels.
import type { Page } from 'playwright-core';

export function panel(page: Page, name: string) {
  return page.getByRole('region', { name, exact: true });
}

export function press(within, name: string | RegExp) {
  return within.getByRole('button', { name, exact: true }).click();
}

/** Waits until the text is in view. */
export function sees(within, text: string | RegExp) {
  return within.getByText(text).filter({ visible: true }).first().waitFor();
}

export function field(page: Page, path: string) {
  return page.locator(`[name="${path}"]`);
}

export async function pick(page: Page, call: string) {
  await page.getByRole('combobox', { name: 'Find a call' }).fill(call);
  await page.keyboard.press('Enter');
  await page.getByRole('form', { name: call, exact: true }).waitFor();
}

/** By its name, or by its place in the list. */
export async function choose(page: Page, process) {
  const list = page.getByRole('combobox', { name: 'process', exact: true });
  const named = () => list.locator('option', { hasText: `, ${process}` }).getAttribute('value');
  await list.selectOption(typeof process === 'string' ? await named() : process);
}

/** Presses a button that asks first, and agrees. */
export async function confirm(page: Page, name: string) {
  await press(page, name);
  await press(page.getByRole('dialog'), name);
}

/** Into the terminal. */
export async function type(page: Page, text: string) {
  await page.locator('.xterm textarea').focus();
  await page.keyboard.type(text);
}

/** Fills in the form and sends it. Gives what the form then says. */
export async function call(page: Page, name: string, texts = {}, process?) {
  await pick(page, name);
  for (const [path, text] of Object.entries<string>(texts)) {
    await field(page, path).fill(text);
  }
  if (process) {
    await choose(page, process);
  }
  return send(page, name);
}

export async function send(page: Page, name: string) {
  await press(page, `Call ${name}`);
  return page.locator('.call-form :is(.outcome, .problem)').innerText();
}
